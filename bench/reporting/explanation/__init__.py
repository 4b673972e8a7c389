"""A variant in mathematics, or what two variants differ in."""

from collections.abc import Iterator
from dataclasses import replace

from bench.reporting.explanation.contents import UNDOCUMENTED, Contents, contents
from bench.reporting.explanation.formats import Block, Heading, to_latex, to_markdown
from cases.errors import InputError
from formulations import Variant, get_variant

__all__ = ["explain"]

_FORMATS = {"markdown": to_markdown, "latex": to_latex}
_SECTIONS = {
    "": ("note",),
    "Sets and data": ("data",),
    "Columns and expressions": ("column", "let"),
    "Rows": ("row",),
}
_OBJECTIVE = "Objective"


def explain(
    variant: Variant | str, other: Variant | str | None = None, *, format: str = "markdown"
) -> str:
    """The whole formulation as `markdown` or `latex`. With `other`, only what the two differ in."""
    if format not in _FORMATS:
        raise InputError(f"Unknown format {format!r}. Choose markdown or latex.")
    one = _resolved(variant)
    return _FORMATS[format](_whole(one) if other is None else _differences(one, _resolved(other)))


def _resolved(variant: Variant | str) -> Variant:
    found = get_variant(variant) if isinstance(variant, str) else variant
    if found.program:
        raise InputError(
            f"{found.name} is an outside program, so it has no parts to explain. Read its own "
            "source, or `export` its model of a case."
        )
    return found


def _about(variant: Variant) -> str:
    units = variant.units
    about = f"{variant.name}: {variant.description}" if variant.description else variant.name
    model = f"{units.name} ({units.description})" if units.description else units.name
    return f"{about.rstrip('.')}. Its model of regular units is {model}."


def _chapters(variant: Variant) -> Contents:
    """With the costs of all chapters gathered in a last one."""
    found = contents(variant)
    costs = [
        replace(entry, title=f"{title.partition(':')[0]}: {entry.title}")
        for title, own in found.items()
        for entry in own
        if entry.kind == "cost"
    ]
    rest = {title: [e for e in own if e.kind != "cost"] for title, own in found.items()}
    return rest | {_OBJECTIVE: costs}


def _whole(variant: Variant) -> Iterator[Block]:
    yield from (Heading(0, variant.name), _about(variant))
    for title, own in _chapters(variant).items():
        if own:
            yield Heading(1, title)
        if title == _OBJECTIVE:
            yield "Minimise the sum of these terms over all periods, with their constants."
            yield from own
        for section, kinds in _SECTIONS.items():
            chosen = [entry for entry in own if entry.kind in kinds]
            if chosen and section:
                yield Heading(2, section)
            yield from chosen


def _differences(one: Variant, other: Variant) -> Iterator[Block]:
    yield from (Heading(0, f"{one.name} against {other.name}"), _about(one), _about(other))
    first, second = _chapters(one), _chapters(other)
    blocks: list[Block] = []
    for title in sorted(first | second, key=lambda title: title == _OBJECTIVE):
        found: list[Block] = []
        for variant, own, theirs in ((one, first, second), (other, second, first)):
            # Two parts with no text may differ, whatever they are called.
            shared = [] if title == UNDOCUMENTED else theirs.get(title, [])
            only = [entry for entry in own.get(title, []) if entry not in shared]
            for section, kinds in (*_SECTIONS.items(), ("", ("cost",))):
                if chosen := [entry for entry in only if entry.kind in kinds]:
                    where = "In" if title == UNDOCUMENTED else "Only in"
                    what = f": {section.lower()}" if section else ""
                    found += [Heading(2, f"{where} {variant.name}{what}"), *chosen]
        blocks += [Heading(1, title), *found] if found else []
    if blocks:
        yield "What they share is left out. The page of either one defines the other symbols."
    else:
        yield "They have the same data, columns, objective and rows."
    yield from blocks
