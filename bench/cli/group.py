"""How every command ends on bad input or Ctrl-C, and how it shows a warning."""

import warnings
from typing import Any

import typer
from typer.core import TyperGroup

from bench.cli.common import error_console

BAD_INPUT = 2
INTERRUPTED = 130


class Commands(TyperGroup):
    """Turns what a user can cause into one message on standard error, with no traceback."""

    def invoke(self, ctx: Any) -> Any:
        from bench.plugins import plugin_faults
        from cases.errors import InputError

        try:
            with warnings.catch_warnings(), plugin_faults():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except InputError as error:
            error_console.print(f"Error: {error}")
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            error_console.print("Interrupted.")
            raise typer.Exit(INTERRUPTED) from None


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    error_console.print(f"Warning: {message}")
