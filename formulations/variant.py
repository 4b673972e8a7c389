"""A formulation variant: a short record of interchangeable parts."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

from cases.errors import InputError, did_you_mean
from cases.offers import Offers
from formulations.approximations.sketch import Approximation
from formulations.common.parts import takes_one_argument
from formulations.outside.program import Program
from formulations.plants.fleet import OutputPart, Part, StatusPart
from formulations.plants.limits import turbine_limits
from formulations.plants.market import FuelPart, product_limits, separate_fuel
from formulations.plants.output import capacity, move_ramps, production_cost, ramping
from formulations.plants.start_costs import turbine_start_costs
from formulations.plants.transitions import configuration_logic, one_configuration, one_transition
from formulations.plants.variables import configuration_status, segment_output
from formulations.units.record import Units
from formulations.units.registry import DEFAULT_UNITS, get_units

UNITS_OPTION = ":units="
# The fields that hold parts which add rows, in the order in which they are written.
_ROW_FIELDS = (
    *("production_cost", "one_configuration", "logic", "exclusion", "capacity", "ramping"),
    *("move_ramps", "limits", "start_costs", "product_limits", "extras"),
)
_REQUIRED = ("status", "output", "fuel")
_SEVERAL = ("logic", "extras")
# No part of it runs: it says that a program's regular units are not the default ones.
_PROGRAM_UNITS = DEFAULT_UNITS.but("its own", "as the program writes them")


@dataclass(frozen=True)
class Variant:
    """How plants and regular units are written. The defaults are F-1.

    `status` and `output` make the plants' variables, and the other parts write rows on them; one
    that is None is left out. `offers` says which problem `limits` and `start_costs` describe, and
    so how the verifier judges and prices a schedule. An `approximation` replaces all plant parts,
    and a `program` all parts: it writes the whole model.
    """

    name: str
    description: str = ""
    offers: Offers = Offers.HYBRID
    logic: tuple[Part, ...] = (configuration_logic,)
    exclusion: Part | None = one_transition
    capacity: Part | None = capacity
    ramping: Part | None = ramping
    limits: Part | None = turbine_limits
    start_costs: Part | None = turbine_start_costs
    extras: tuple[Part, ...] = ()
    binary_v: bool = True
    binary_delta: bool = True
    alias_of: str | None = None
    status: StatusPart = configuration_status
    output: OutputPart = segment_output
    production_cost: Part | None = production_cost
    one_configuration: Part | None = one_configuration
    move_ramps: Part | None = move_ramps
    units: Units = DEFAULT_UNITS
    approximation: Approximation | None = None
    product_limits: Part | None = product_limits
    fuel: FuelPart = separate_fuel
    program: Program | None = None

    def __post_init__(self) -> None:
        # Raised here, a mistake is reported at the line of the plugin that made it.
        if not isinstance(self.name, str) or not isinstance(self.description, str):
            raise InputError(
                "A variant's name and description are text. Give parts by keyword, as in "
                'F1.but("mine", ramping=my_part), or add them with F1.plus("mine", my_part).'
            )
        if isinstance(self.units, str):
            object.__setattr__(self, "units", get_units(self.units))
        for field, kind in (("offers", Offers), ("units", Units)):
            if not isinstance(getattr(self, field), kind):
                raise self._mistake(field, f"Give a formulations.{kind.__name__}")
        for field in _SEVERAL:
            parts = getattr(self, field)
            if isinstance(parts, str) or not isinstance(parts, Iterable):
                raise self._mistake(field, f"Give a tuple of parts, as in {field}=(my_part,)")
            object.__setattr__(self, field, tuple(parts))
        for field in (*_REQUIRED, "approximation", *_ROW_FIELDS):
            parts = self._parts_of(field)
            if not all(map(takes_one_argument, parts)) or (not parts and field in _REQUIRED):
                cure = "A part is a function of one argument, as in `def my_part(fleet):`"
                raise self._mistake(field, f"{cure}. Give the function, and do not call it")
        if self.program is not None:
            self._leave_to_program()

    def _leave_to_program(self) -> None:
        if not isinstance(self.program, Program):
            raise self._mistake("program", "Give a formulations.Program")
        own = ("name", "description", "offers", "alias_of", "program")
        for field in fields(self):
            unchanged = (field.default, _PROGRAM_UNITS)
            if field.name not in own and getattr(self, field.name) not in unchanged:
                raise InputError(
                    f"{self.name}: an outside program writes the whole model, so its "
                    f"`{field.name}` cannot be set. Change the program."
                )
        object.__setattr__(self, "units", _PROGRAM_UNITS)
        object.__setattr__(self, "description", self.description or "an outside program")

    def but(self, name: str, description: str = "", **changes: Any) -> "Variant":
        """A new variant that differs from this one in the given fields."""
        known = [field.name for field in fields(self)]
        for key in changes:
            if key not in known:
                raise InputError(f"A variant has no field {key!r}. {did_you_mean(key, known)}")
        changes = {"alias_of": None, **changes}
        return replace(
            self, name=name, description=description or f"based on {self.name}", **changes
        )

    def plus(self, name: str, *parts: Part, description: str = "") -> "Variant":
        """A new variant with more parts, such as valid inequalities."""
        if not self.exact:
            raise InputError(f"{self.name} has no parts to add to. Give it another approximation.")
        return self.but(name, description, extras=(*self.extras, *parts))

    def also_called(self, name: str) -> "Variant":
        return self.but(name, f"{self.name} under its name in Table VIII", alias_of=self.name)

    def with_units(self, units: Units) -> "Variant":
        """This variant with another model of regular units, named as in `F-1:units=KOW`."""
        if units == self.units:
            return self
        if self.program:
            raise InputError(f"{self.name} is an outside program, which writes its own units.")
        option = f"{UNITS_OPTION}{units.name}"
        return self.but(
            f"{self.name}{option}",
            f"{self.name} with regular units as in {units.name}",
            units=units,
            alias_of=self.alias_of and f"{self.alias_of}{option}",
        )

    @property
    def exact(self) -> bool:
        """Whether it clears the plants themselves, and not an approximation of them."""
        return self.approximation is None

    @property
    def parts(self) -> tuple[Part, ...]:
        """The parts that add rows, in the order in which they are written."""
        used = () if self.program else _ROW_FIELDS
        return tuple(part for field in used for part in self._parts_of(field))

    def _parts_of(self, field: str) -> tuple[Any, ...]:
        value = getattr(self, field)
        return value if field in _SEVERAL else () if value is None else (value,)

    def _mistake(self, field: str, cure: str) -> InputError:
        value = getattr(self, field)
        shown = ", ".join(
            getattr(one, "__name__", None) or repr(one)
            for one in (value if isinstance(value, tuple) else [value])
        )
        return InputError(f"Variant {self.name!r}: {field} cannot be {shown}. {cure}.")
