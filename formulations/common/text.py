"""The mathematics of a part, written beside its code. docs/explain.md gives the format."""

import re
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from string import Template
from typing import Any, NamedTuple, TypeVar

from cases.errors import InputError
from cases.offers import Offers

KINDS = ("note", "data", "column", "let", "cost", "row")
# Within prose: an escaped dollar, a formula, or a name from a file.
INLINE = re.compile(r"(\\\$|\$(?:\\.|[^$\\])+\$|`[^`]+`)")
_HEAD = re.compile(rf"({'|'.join(KINDS)}) +(\S.*?):(?: +|$)(.*)")
_Part = TypeVar("_Part", bound=Callable[..., Any])


@dataclass(frozen=True)
class Setting:
    """What a part's rows may depend on, other than the case."""

    offers: Offers
    binary_v: bool
    binary_delta: bool
    # The rules that earlier parts enforce.
    provided: frozenset[str] = frozenset()
    # Whether the regular units have starts and stops; None if a plugin decides.
    unit_switches: bool | None = True


Text = str | Callable[[Setting], str]


class Formula(NamedTuple):
    """A displayed formula, in the lines that a narrow page may break it into."""

    lines: tuple[str, ...]


@dataclass(frozen=True)
class Entry:
    """One paragraph of a text. A column's or a row's `title` lists its exported families."""

    kind: str
    title: str
    body: tuple[str | Formula, ...]
    source: str = field(default="", compare=False)

    @property
    def families(self) -> list[str]:
        return re.split(r", +", self.title) if self.kind in ("column", "row") else []


def explained(*texts: Text) -> Callable[[_Part], _Part]:
    """Give a part the text that `ccbench explain` shows for it."""
    if not texts or not all(isinstance(text, str) or _reads_setting(text) for text in texts):
        raise InputError('Give the text, as in @explained(r"""row my_cut: ...""").')

    def attach(part: _Part) -> _Part:
        vars(part)["explanation"] = texts
        return part

    return attach


def _reads_setting(text: object) -> bool:
    """Tells our own texts from a part, which a bare `@explained` would pass."""
    return getattr(text, "__module__", "").startswith("formulations.")


def texts_of(part: object) -> tuple[Text, ...] | None:
    """None if it has none. `functools.wraps` copies a text that may not hold for the wrapper."""
    texts: tuple[Text, ...] | None = getattr(part, "explanation", None)
    inner = getattr(part, "__wrapped__", None)
    if inner is not None and texts is getattr(inner, "explanation", None):
        ours = getattr(part, "__globals__", {}).get("__name__", "").startswith("formulations.")
        return texts_of(inner) if ours else None
    return texts_of(part.func) if texts is None and hasattr(part, "func") else texts


class _Blanks(Template):
    delimiter = "@"


def worded(text: str, **words: str) -> str:
    """A text that several parts share, with each `@blank` filled in."""
    return _Blanks(text).substitute(words)


def domain(binary: bool) -> str:
    return "Binary" if binary else "Continuous in $[0, 1]$"


def entries(text: str) -> Iterator[Entry]:
    """Raises ValueError for a text that is not in the format."""
    if control := re.search(r"[\a\b\f\v\r\t]", text):
        raise ValueError(f'holds {control[0]!r}. Write it as r"""...""", and indent with spaces')
    source = ""
    for paragraph in re.split(r"\n\s*\n", textwrap.dedent(text).strip()):
        lines = paragraph.splitlines()
        if lines and lines[0].startswith("source:"):
            source = lines.pop(0).removeprefix("source:").strip()
            _check(source)
        if not lines:
            continue
        if not (head := _HEAD.fullmatch(lines[0].strip())):
            kinds = ", ".join(KINDS)
            raise ValueError(f"has {lines[0]!r}. Begin with `KIND NAME:`, where KIND is {kinds}")
        yield Entry(head[1], head[2], _body([head[3], *lines[1:]]), source)


def _body(lines: list[str]) -> tuple[str | Formula, ...]:
    """An indented line is a formula, and one that is indented further goes on with it."""
    body: list[str | Formula] = []
    depth = 0
    for line in filter(None, lines):
        indent, words = len(line) - len(line.lstrip()), line.strip()
        last = body[-1] if body else None
        if not indent:
            body.append(f"{body.pop()} {words}" if isinstance(last, str) else words)
        elif isinstance(last, Formula) and indent > depth:
            body[-1] = Formula((*last.lines, words))
        else:
            body.append(Formula((words,)))
            depth = indent
    for piece in body:
        _check(piece)
    return tuple(body)


def _check(piece: str | Formula) -> None:
    """The slips that would spoil the rest of a page."""
    if isinstance(piece, Formula):
        formulas = list(piece.lines)
    else:
        cut = INLINE.split(piece)
        if "$" in "".join(cut[::2]):
            raise ValueError(rf"leaves a $ open in {piece!r}. Write a dollar as \$")
        formulas = [one[1:-1] for one in cut[1::2] if one.startswith("$")]
    for formula in formulas:
        bare = re.sub(r"\\.", "", formula)
        if bare.count("{") != bare.count("}") or re.search(r"[$%#]", bare):
            raise ValueError(f"has unmatched braces, or a bare $, % or #, in the formula {formula}")
