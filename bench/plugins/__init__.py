"""Users' files and installed packages, which register variants, solvers and more on import."""

import hashlib
import linecache
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from bench.plugins import modules
from bench.plugins.faults import PluginError, case_places, fault_of, plugin_faults, variant_places
from cases.files import read_text
from cases.registry import case_names

__all__ = [
    "PluginSource",
    "load_plugins",
    "load_sources",
    "loaded_sources",
    "plugin_faults",
    "plugin_hashes",
]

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
        for name, text in sources:
            # Known by content: two spellings of a path are one plugin, an edited file a new one.
            digest, source = _digest(text.encode()), PluginSource(name, text)
            if name.lower().endswith(".toml"):
                # The same text in another folder is another program.
                _declare(source)
            elif digest not in _sources:
                _run(source, f"ccbench_plugin_{digest}")
            _sources.setdefault(digest, source)


def plugin_hashes() -> dict[str, str]:
    """A hash of each plugin file loaded so far, by its name without a folder.

    Installed plugins, and the modules that a file imported from beside it, are there by module.
    """
    found = [(Path(source.name).name, digest) for digest, source in _sources.items()]
    for module in modules.imported():
        file = Path(str(module.__file__))
        with suppress(OSError):
            found.append((f"{module.__name__}{file.suffix}", _digest(file.read_bytes())))
    hashes: dict[str, str] = {}
    for name, digest in found:
        key = name if hashes.get(name, digest) == digest else f"{name} ({digest[:6]})"
        hashes[key] = digest
    return hashes


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _load_installed(entry: EntryPoint) -> None:
    modules.adopt(entry.module.partition(".")[0])
    # Marked first, since a plugin that calls ccbench's functions makes them load plugins.
    _installed.add(entry)
    try:
        with _noting_places(entry.module):
            target = entry.load()
            if callable(target):
                target()
    except BaseException as error:
        _installed.discard(entry)
        if (fault := fault_of(error, entry.value)) is None:
            raise
        place = f"{fault.place} (the installed plugin {entry.name!r})"
        raise PluginError(place, fault.problem, "Correct or uninstall it.") from error


def _declare(source: PluginSource) -> None:
    from bench.plugins.programs import register_program

    with _noting_places(source.name):
        register_program(*source)


def _run(source: PluginSource, module_name: str) -> None:
    module = ModuleType(module_name)
    module.__file__ = source.name
    # Dataclasses and pickle look a module up by name; tracebacks look for its lines.
    sys.modules[module_name] = module
    modules.adopt(module_name, Path(source.name).expanduser())
    lines = source.text.splitlines(keepends=True)
    linecache.cache[source.name] = (len(source.text), None, lines, source.name)
    try:
        with _noting_places(module_name):
            exec(compile(source.text, source.name, "exec"), vars(module))
    except BaseException as error:
        del sys.modules[module_name]
        if (fault := fault_of(error, source.name)) is None or fault is error:
            raise
        raise fault from error


@contextmanager
def _noting_places(module_name: str) -> Iterator[None]:
    """Note the line that names each variant and case that a module adds, or else registers one."""
    from formulations import variants

    old_variants, old_cases = variants(), case_names()
    yield
    file = getattr(sys.modules.get(module_name), "__file__", None) or module_name
    lines = list(enumerate(linecache.getlines(file), 1))

    def place(name: str, call: str) -> str:
        signs = (f'"{name}"', f"'{name}'", f"{call}(")
        numbers = (number for sign in signs for number, line in lines if sign in line)
        return f"{file}, line {next(numbers, 1)}"

    for name, variant in variants().items():
        if old_variants.get(name) is not variant:
            variant_places[name] = place(name, "register_variant")
    for name in set(case_names()).difference(old_cases):
        case_places[name] = place(name, "register_case")
