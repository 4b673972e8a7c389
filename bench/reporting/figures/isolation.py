"""Figures drawn in a child process.

Importing Matplotlib writes a font cache under the user's home, and drawing reads and sets global
styles. A child with a scratch folder of its own leaves the caller's files and state alone.
"""

import os
import pickle
import subprocess
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.reporting.folder import Folder

CASES_DRAWN = 4


@dataclass(frozen=True)
class Drawing:
    """A finished figure: the stem of its files, its caption, and its content by suffix."""

    name: str
    caption: str
    files: dict[str, bytes]


def draw_figures(folder: Folder, scratch_in: Path) -> list[Drawing]:
    """Every figure. If drawing fails there are none, and a warning: the tables still stand."""
    if not any(section.has_results for section in folder.sections):
        return []
    with TemporaryDirectory(prefix=".drawing-", dir=scratch_in.resolve()) as scratch:
        environment = {k: v for k, v in os.environ.items() if k != "MATPLOTLIBRC"} | {
            "MPLBACKEND": "agg",
            "MPLCONFIGDIR": scratch,
            "XDG_CACHE_HOME": scratch,
            "MPL_IGNORE_SYSTEM_FONTS": "1",
            "PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path),
        }
        child = subprocess.run(
            [sys.executable, "-m", "bench.reporting.figures.catalogue"],
            input=pickle.dumps(folder),
            capture_output=True,
            cwd=scratch,
            env=environment,
            check=False,
        )
    if child.returncode:
        lines = child.stderr.decode(errors="replace").strip().splitlines()
        reason = lines[-1] if lines else f"exit status {child.returncode}"
        warnings.warn(f"The figures could not be drawn: {reason}", stacklevel=2)
        return []
    drawings: list[Drawing] = pickle.loads(child.stdout)
    return drawings
