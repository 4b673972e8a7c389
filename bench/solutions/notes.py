"""What a reader has to know about a cost or a verdict: derived offers, and rules not checked."""

from bench.basics.derived import derived_note
from bench.basics.text import printable
from cases import Case, InputError, Offers
from formulations import Variant, get_variant
from formulations.common.rules import is_built_in


def derived(case: Case, name: str, offers: Offers | None) -> list[str]:
    """Which of the data behind a cost is ours. An approximation has no `offers` of the case's."""
    return list(filter(None, [derived_note(case, {printable(name): offers})]))


def has_own_parts(variant: Variant | str) -> bool:
    """Whether a part of it is not ccbench's, and so may write a rule that the case lacks."""
    try:
        variant = get_variant(variant) if isinstance(variant, str) else variant
    except InputError:
        return True
    units = [*filter(callable, vars(variant.units).values()), *variant.units.extras]
    parts = [*variant.parts, variant.status, variant.output, *units]
    return bool(variant.program) or not all(map(is_built_in, parts))


def own_rows(name: str, rolled: bool = False) -> str:
    apart = ", and each window wrote them for itself" if rolled else ""
    return (
        f"The own rows of the variant {printable(name)} were not checked{apart}. The verifier "
        "knows only the case: state a rule under its `limits` to have it checked."
    )
