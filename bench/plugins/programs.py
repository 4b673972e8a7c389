"""A plugin that is no code: the TOML file which declares an outside program."""

import tomllib
from pathlib import Path
from typing import Any, Literal

from cases import InputError, Offers
from cases.files import parse
from cases.model import Data
from formulations import Program, Variant, register_variant


class _Declaration(Data):
    """`Program` checks its own keys."""

    format_version: Literal[1] = 1
    name: str | None = None
    description: str = ""
    offers: Offers = Offers.HYBRID
    command: Any
    handles: Any = None
    files: Any = None
    timeout: Any = None
    keep: Any = None


def register_program(file: str, text: str) -> None:
    """Register the variant that a file declares. Nothing is started."""
    try:
        data = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file}: this is not valid TOML: {error}.") from None
    declared, path = parse(_Declaration, data, file), Path(file)
    own = declared.model_dump(include={"command", "handles", "files", "timeout", "keep"})
    try:
        program = Program(**{k: v for k, v in own.items() if v is not None}, folder=path.parent)
        name = path.stem if declared.name is None else declared.name
        register_variant(Variant(name, declared.description, declared.offers, program=program))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
