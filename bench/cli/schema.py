"""`schema`: the JSON Schema of a case file."""

from pathlib import Path
from typing import Annotated

import typer


def schema(
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="Write it here instead of printing it.")
    ] = None,
) -> None:
    """Print the JSON Schema of a case file."""
    from cases.files import write_atomically
    from cases.schema import case_schema

    if out is None:
        typer.echo(case_schema(), nl=False)
    else:
        write_atomically(out, case_schema().encode())
