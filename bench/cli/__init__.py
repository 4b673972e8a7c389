"""The command line. Each command is the function of the same name in a module of this package."""

import io
import sys
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from bench import __version__
from bench.cli.group import Commands

__all__ = ["app", "main"]

# One line per command, in the order of --help.
COMMANDS: list[str] = [
    "sweep",
    "versus",
    "solve",
    "verify",
    "prices",
    "export",
    "explain",
    "list",
    "report",
    "pack",
    "case",
    "schema",
    "check",
    "hull",
    "diagnose",
    "compare",
    "gate",
]
_SHARED_MODULES = {"schema": "case", "gate": "compare"}

app = typer.Typer(
    cls=Commands,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"ccbench {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Verified benchmarks of MILP formulations for unit commitment with combined-cycle plants."""


for _name in COMMANDS:
    _module = import_module(f"{__name__}.{_SHARED_MODULES.get(_name, _name)}")
    app.command(_name)(getattr(_module, _name))


def main() -> None:
    """Run the command named by the program's arguments."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A unit's name must not end a run just because the terminal cannot show it.
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="ccbench" if Path(sys.argv[0]).stem == "ccbench" else "python -m bench")
