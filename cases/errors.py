"""The one error for bad input, and the hint that goes with a misspelt name."""

from collections.abc import Iterable
from difflib import get_close_matches
from unicodedata import normalize


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place and the cure."""


class CaseWarning(UserWarning):
    """A case that is legal, but probably not what its author meant."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists the choices."""
    by_folded = {_folded(choice): choice for choice in known}
    for match in get_close_matches(_folded(name), by_folded, n=1, cutoff=0.5):
        nearest = by_folded[match]
        if nearest != name and normalize("NFC", nearest) == normalize("NFC", name):
            return f"Did you mean {nearest!a}? Its accents are encoded differently from {name!a}."
        return f"Did you mean {nearest!r}?"
    choices = list(by_folded.values())
    if not choices:
        return "There are none to choose from."
    return f"Choose from: {', '.join(choices[:20])}{', ...' if len(choices) > 20 else ''}."


def _folded(name: str) -> str:
    return normalize("NFKC", name).casefold()
