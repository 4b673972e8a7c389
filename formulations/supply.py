"""What a group of generators gives to the system."""

from dataclasses import dataclass

from formulations.expr import Expr


@dataclass(frozen=True)
class Supply:
    """Output and spinning reserve in MW, a row per generator."""

    buses: list[str | None]
    power: Expr
    reserve: Expr
