"""An outside program: its declaration, its hash, and one run of it."""

import hashlib
import json
import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from glob import glob
from pathlib import Path

import psutil

from cases.errors import InputError, did_you_mean
from formulations.outside.features import FEATURES, GENERATORS

CASE_FILE, TABLE_FILE, OUTPUT_FILE = "case.json", "case.csv", "output.txt"
_MODEL_FILES = {"lp": "model.lp", "mps": "model.mps"}
_KEPT_MARK = ".kept-by-ccbench"
_PLACEHOLDER = re.compile(r"\{(case|table|lp|mps|here|python)\}")
# A sweep's record keeps a short message, and the end of the output says the most.
_OUTPUT_SHOWN = 360


class ProgramError(InputError):
    """A program failed, or what it wrote cannot be used."""


@dataclass(frozen=True)
class Program:
    """A command that writes a case's model. It may take `timeout` seconds.

    `handles` names the features of a case that it models. Relative paths start from `folder`.
    `files` are hashed with those that the command names. `keep` is a folder for a copy of what
    its last run read and wrote.
    """

    command: Sequence[str]
    handles: Sequence[str] = GENERATORS
    files: Sequence[str] = ()
    timeout: float = 600.0
    keep: str | None = None
    folder: Path = field(default_factory=Path.cwd)

    def __post_init__(self) -> None:
        for key in ("command", "handles", "files"):
            given = getattr(self, key)
            if not isinstance(given, list | tuple) or not all(map(_is_text, given)):
                shell = " No shell splits it." if key == "command" else ""
                raise InputError(f'{key}: give a list of texts, as in ["one", "two"].{shell}')
            object.__setattr__(self, key, tuple(map(os.fspath, given)))
        object.__setattr__(self, "folder", Path(self.folder).expanduser().absolute())
        if not self.command or not self.command[0]:
            raise InputError("command: name the program to run, then its arguments.")
        for key in self.handles:
            if key not in FEATURES:
                raise InputError(f"handles: {key!r} is no feature. {did_you_mean(key, FEATURES)}")
        if type(self.timeout) not in (int, float) or not 0 < self.timeout < math.inf:
            raise InputError(f"timeout: give some seconds above 0, not {self.timeout!r}.")
        if self.keep is not None and not _is_text(self.keep):
            raise InputError('keep: name a folder, as in "last-run".')

    def __str__(self) -> str:
        return shlex.join(self.command)

    def digest(self) -> str:
        """A hash of the command and its files, blind to where they lie."""
        words = []
        for place, word in enumerate(self.command):
            file = self._file(word)
            # An interpreter differs between machines that write the same model.
            ours = file and (place or file.is_relative_to(self.folder))
            words.append(_content(file) if file and ours else word if place else "")
        for pattern in self.files:
            matches = glob(pattern, root_dir=self.folder, recursive=True)  # noqa: PTH207
            if not (found := list(filter(None, map(self._file, sorted(matches))))):
                raise ProgramError(f"has no file {pattern!r}, which `files` names.")
            words += map(_content, found)
        return hashlib.sha256(json.dumps([words, sorted(self.handles)]).encode()).hexdigest()

    def run(self, scratch: Path) -> Path:
        """Run it in a folder that holds the case's files, and return the model's file."""
        try:
            failure = self._failure(scratch)
        finally:
            self._keep(scratch)
        written = [scratch / name for name in _MODEL_FILES.values() if (scratch / name).is_file()]
        if failure is None and len(written) == 1:
            return written[0]
        if failure is None and written:
            failure = "wrote both model.lp and model.mps. Write one."
        failure = failure or "ended without a model. It must write to the path {lp} or {mps}."
        raise ProgramError(f"{failure} {_last_words(scratch / OUTPUT_FILE)}")

    def _failure(self, scratch: Path) -> str | None:
        names = {"case": CASE_FILE, "table": TABLE_FILE, **_MODEL_FILES}
        values = {key: str(scratch / name) for key, name in names.items()}
        values |= {"here": str(self.folder), "python": sys.executable}
        arguments = [
            str(self._file(word) or _PLACEHOLDER.sub(lambda found: values[found[1]], word))
            for word in self.command
        ]
        # Python orders a set of texts anew in each process, and so would the rows of the model.
        # Unbuffered, its output ends with its error.
        environment = {"PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1", **os.environ}
        with (scratch / OUTPUT_FILE).open("wb") as output:
            try:
                process = subprocess.Popen(
                    arguments,
                    cwd=scratch,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                )
            except OSError as error:
                raise ProgramError(
                    f"cannot be started: {self.command[0]!r}: {error.strerror}. The command's "
                    "first entry must be one executable, on this machine."
                ) from None
        try:
            code = process.wait(self.timeout)
        except subprocess.TimeoutExpired:
            return f"did not end within its `timeout` of {self.timeout:g} s, and was stopped."
        finally:
            _stop(process)
        if code < 0:
            return f"died of {signal.strsignal(-code) or f'signal {-code}'}."
        return f"exited with code {code}." if code else None

    def _file(self, word: str) -> Path | None:
        """The file that an argument names, if it names one."""
        if word in (CASE_FILE, TABLE_FILE, *_MODEL_FILES.values()):
            return None
        path = self.folder / word.replace("{here}", str(self.folder))
        return path if os.path.isfile(path) else None  # noqa: PTH113 - Path's raises for a long name

    def _keep(self, scratch: Path) -> None:
        if self.keep is None:
            return
        try:
            (kept := self.folder / self.keep).mkdir(parents=True, exist_ok=True)
            if not (kept / _KEPT_MARK).exists() and any(kept.iterdir()):
                raise ProgramError(f"would overwrite {self.keep!r}. Give `keep` a new folder.")
            (kept / _KEPT_MARK).touch()
            for name in _MODEL_FILES.values():
                (kept / name).unlink(missing_ok=True)
            for file in filter(Path.is_file, scratch.iterdir()):
                shutil.copy(file, kept)
        except OSError as error:
            raise ProgramError(f"cannot keep its files in {self.keep!r}: {error}.") from None


def _is_text(value: object) -> bool:
    return isinstance(value, str | Path) and "\0" not in str(value)


def _content(file: Path) -> str:
    try:
        with file.open("rb") as opened:
            return hashlib.file_digest(opened, "sha256").hexdigest()
    except OSError as error:
        raise ProgramError(f"has a file that cannot be read: {file}: {error.strerror}.") from None


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End it, if it still runs, with all that it started."""
    if process.poll() is None:
        family: list[psutil.Process] = []
        with suppress(psutil.Error):
            family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        process.wait()


def _last_words(output: Path) -> str:
    with output.open("rb") as file:
        skipped = file.seek(max(output.stat().st_size - _OUTPUT_SHOWN, 0))
        lines = file.read().decode(errors="replace").strip().splitlines()
    lines = lines[1:] if skipped and len(lines) > 1 else lines
    shown = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    return "Its output ends:\n  " + "\n  ".join(shown) if lines else "It printed nothing."
