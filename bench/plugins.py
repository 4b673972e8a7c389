"""Users' files and installed packages, which register variants, solvers and cases on import."""

import hashlib
import linecache
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from cases.errors import InputError
from cases.files import read_text

__all__ = ["PluginSource", "load_plugins", "load_sources", "loaded_sources", "plugin_faults"]

ENTRY_POINT_GROUP = "ccbench.plugins"


class PluginSource(NamedTuple):
    """A plugin file, in a form that can travel to a worker with another disk."""

    name: str
    text: str


_lock = threading.RLock()
_installed: set[EntryPoint] = set()
_sources: dict[str, PluginSource] = {}


def load_plugins(paths: Iterable[str | Path] | str | Path | None = ()) -> None:
    """Load the installed plugins, then the given files. None is run twice."""
    listed = [paths] if isinstance(paths, str | Path) else paths or ()
    load_sources([PluginSource(str(path), read_text(Path(path).expanduser())) for path in listed])


def loaded_sources() -> list[PluginSource]:
    """The plugin files loaded so far, in order."""
    return list(_sources.values())


def load_sources(sources: Iterable[PluginSource]) -> None:
    """Load the installed plugins, then files that another process read."""
    with _lock:
        for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda e: e.name):
            if entry not in _installed:
                _load_installed(entry)
                _installed.add(entry)
        for name, text in sources:
            # Known by content: two spellings of a path are one plugin, an edited file a new one.
            digest = hashlib.sha256(text.encode()).hexdigest()[:16]
            if digest not in _sources:
                _run(PluginSource(name, text), f"ccbench_plugin_{digest}")
                _sources[digest] = PluginSource(name, text)


@contextmanager
def plugin_faults() -> Iterator[None]:
    """Report an exception that passes through a plugin's code as bad input, with file and line."""
    try:
        yield
    except Exception as error:
        files = [source.name for source in _sources.values()]
        files += [_file_of(entry) for entry in _installed]
        place = _place(error, files)
        if place is None:
            raise
        raise _failure(place, error) from error


def _load_installed(entry: EntryPoint) -> None:
    try:
        target = entry.load()
        if callable(target):
            target()
    except (Exception, SystemExit) as error:
        # A module that failed to import is gone from sys.modules, so look for its frames.
        package = entry.module.partition(".")[0]
        files = [
            frame.f_code.co_filename
            for frame, _ in traceback.walk_tb(error.__traceback__)
            if frame.f_globals.get("__name__", "").partition(".")[0] == package
        ]
        if isinstance(error, SyntaxError) and error.filename:
            files.append(error.filename)
        place = f"{_place(error, files) or entry.value} (the installed plugin {entry.name!r})"
        raise _failure(place, error, "Correct or uninstall it.") from error


def _run(source: PluginSource, module_name: str) -> None:
    module = ModuleType(module_name)
    module.__file__ = source.name
    # Dataclasses and pickle look a module up by name; tracebacks look for its lines.
    sys.modules[module_name] = module
    lines = source.text.splitlines(keepends=True)
    linecache.cache[source.name] = (len(source.text), None, lines, source.name)
    try:
        exec(compile(source.text, source.name, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[module_name]
        raise _failure(_place(error, [source.name]) or source.name, error) from error


def _file_of(entry: EntryPoint) -> str:
    return getattr(sys.modules.get(entry.module), "__file__", None) or entry.module


def _place(error: BaseException, files: list[str]) -> str | None:
    """The innermost line of these files that the error passed through."""
    if isinstance(error, SyntaxError) and error.filename in files:
        return f"{error.filename}, line {error.lineno}"
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in files]
    return f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else None


def _failure(place: str, error: BaseException, cure: str = "Correct the plugin.") -> InputError:
    if isinstance(error, InputError):
        return InputError(f"{place}: {error}")
    detail = error.msg if isinstance(error, SyntaxError) else str(error)
    return InputError(f"{place}: {type(error).__name__}: {detail.rstrip('.')}. {cure}")
