"""packed.jsonl: a results folder's many small files as the lines of one."""

import json
from collections.abc import Mapping
from typing import NamedTuple

FILE_NAME = "packed.jsonl"
PARTS = ("cases", "prepared", "records")


class Packed(NamedTuple):
    """Each file's content by its path in the folder, and the lines that hold no file by number."""

    files: dict[str, bytes]
    damaged: dict[int, bytes]


def unpacked(text: bytes) -> Packed:
    found = Packed({}, {})
    for number, line in enumerate(text.removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
        match _parsed(line):
            case {"file": str(name), "content": dict(content)}:
                found.files[name] = _compact(content)
            case _ if line.strip():
                found.damaged[number] = line
    return found


def packed(files: Mapping[str, bytes], damaged: Mapping[int, bytes]) -> bytes:
    """The text of the file. Damaged lines stay, for someone to mend."""
    lines = [_compact({"file": name, "content": _parsed(files[name])}) for name in sorted(files)]
    return b"".join(line + b"\n" for line in (*lines, *damaged.values()))


def can_be_packed(content: bytes) -> bool:
    return isinstance(_parsed(content), dict)


def _parsed(text: bytes) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _compact(data: object) -> bytes:
    return json.dumps(data, separators=(",", ":")).encode()
