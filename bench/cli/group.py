"""How every command ends on bad input or Ctrl-C, and how it shows a warning."""

import os
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

import typer
from typer.core import TyperGroup

from bench.cli.common import error_console

BAD_INPUT = 2
INTERRUPTED = 130

T = TypeVar("T")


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


def interruptibly(work: Callable[[], T], before_exit: Callable[[], None] = lambda: None) -> T:
    """Call `work`, and end the program at once on Ctrl-C, even while a solver has control.

    Python sees a signal only between its own instructions, so the work goes to another thread.
    """
    with ThreadPoolExecutor(max_workers=1) as thread:
        try:
            future = thread.submit(work)
            # A signal that a solver's own handler passes on does not wake a waiting thread.
            while not future.done():
                wait([future], timeout=0.2)
            return future.result()
        except KeyboardInterrupt:
            before_exit()
            error_console.print("Interrupted.")
            os._exit(INTERRUPTED)
