"""JSON without the standard reader's leniency: no duplicate keys and no runaway nesting."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from cases import limits
from cases.errors import InputError
from cases.files import Location, describe, read_text


class _WithDuplicates(dict[str, Any]):
    """An object that repeats keys, kept so that its place in the file can be found."""

    repeated: list[str]


def read_json(path: str | Path) -> Any:
    """A JSON file's data. NaN passes, so that the type it is parsed as can name its place."""
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty. It should hold a JSON object.")
    if text.count(",") > limits.MAX_JSON_VALUES:
        raise InputError(f"{path}: more than the limit of {limits.MAX_JSON_VALUES:,} values.")
    too_deep = InputError(f"{path}: nested deeper than the limit of {limits.MAX_NESTING} levels.")
    try:
        data = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}: line {error.lineno}, column {error.colno}: not valid JSON: {_cause(error)}."
        ) from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(f"{path}: a number has thousands of digits. Shorten it.") from None
    duplicates = []
    for location, value in _containers(data):
        if len(location) >= limits.MAX_NESTING:
            raise too_deep
        if isinstance(value, _WithDuplicates):
            duplicates += [(*location, key) for key in value.repeated]
    if duplicates:
        cure = "duplicate key. Rename or remove one of them."
        raise InputError(describe(str(path), [(location, cure) for location in duplicates]))
    if re.search(r"\\u[dD][89a-fA-F]", text):
        _check_surrogates(data, path)
    return data


def _check_surrogates(data: Any, path: str | Path) -> None:
    """Half of an escaped pair is legal JSON, but could never be printed or stored."""
    try:
        json.dumps(data, ensure_ascii=False).encode()
    except UnicodeEncodeError as error:
        escape = ascii(error.object[error.start])
        raise InputError(f"{path}: {escape} is half of a Unicode character. Remove it.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        result = _WithDuplicates(result)
        result.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
    return result


def _containers(data: Any) -> Iterator[tuple[Location, Any]]:
    """Every object and list, with its place."""
    pending: list[tuple[tuple[str | int, ...], Any]] = [((), data)]
    while pending:
        location, value = pending.pop()
        yield location, value
        if isinstance(value, dict | list):
            items = value.items() if isinstance(value, dict) else enumerate(value)
            pending += [
                ((*location, key), item) for key, item in items if isinstance(item, (dict, list))
            ]


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not after.strip():
        return "the file ends too early. It may have been cut short"
    if after.startswith("```"):
        return "it is wrapped in a Markdown code fence. Remove the lines of backticks"
    if re.match(r"/[/*]|#", after):
        return "comments are not allowed. Remove this one"
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "a comma follows the last item. Remove it"
    if after[0] in "'“”‘’":
        return 'text needs straight double quotes ("). Replace the quotes'
    return f"{error.msg.removesuffix(' at').lower()}, at {after[:20]!r}"
