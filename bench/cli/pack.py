"""The pack command."""

from pathlib import Path
from typing import Annotated

import typer


def pack(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that a sweep wrote.")],
    no_offers: Annotated[
        bool,
        typer.Option(
            "--no-offers", help="Remove the plants' data of cases that are not synthetic."
        ),
    ] = False,
) -> None:
    """Put a results folder's records into one file, to publish them."""
    from bench.basics.text import counted
    from bench.storage.frames import open_store
    from bench.storage.packed import FILE_NAME
    from bench.sweeps.held_folder import holding

    store = open_store(folder)
    with holding(store.folder, typer.echo):
        summaries = {digest: store.read_case(digest) for digest in store.case_digests()}
        private = [digest for digest, case in summaries.items() if not (case and case.synthetic)]
        count = store.pack(without_cases=private if no_offers else ())
    typer.echo(f"{store.folder / FILE_NAME} holds {counted(count, 'file')}.")
