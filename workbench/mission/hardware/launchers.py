"""Launchers, as the mass that they send off against C3."""

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_serializer, model_validator

from workbench.kernels.jit import Array
from workbench.mission.error_messages import KeyProblem
from workbench.mission.hardware.names import known_name
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import IspS, MassKg, NonNegative, Number, Table

SOURCE = "NASA Launch Services Program"
DECLINATION_DEG = 28.5  # up to which its figures hold
_C3_STEP_KM2_S2 = 5.0
# The mass in kg at a C3 of 0, 5, 10, ...
# fmt: off
LAUNCHERS = {
    "Falcon 9 RTLS": (1770, 1330, 875),
    "Falcon 9 ASDS": (3310, 2745, 2220),
    "Vulcan VC2": (5920, 5330, 4750, 4210, 3710, 3230, 2790, 2370, 1970, 1610, 1260, 945, 630),
    "Vulcan VC4": (8550, 7820, 7140, 6490, 5880, 5320, 4780, 4270, 3800, 3370, 2940, 2555, 2170),
    "Falcon Heavy recovered":
        (6690, 5855, 5130, 4465, 3845, 3270, 2740, 2255, 1805, 1390, 1005, 650, 320),
    "Falcon Heavy expendable":
        (15010, 13615, 12345, 11190, 10115, 9130, 8225, 7400, 6640, 5935, 5280, 4670, 4100),
}
# fmt: on
_STAGE_KEYS = ("parking_altitude_km", "isp_s", "stage_fraction")
_TABLE_KEYS = ("c3_km2_s2", "mass_kg")


class Launcher(Table):
    """A chemical stage that leaves a parking orbit, or a table of launched mass against C3.

    A name stands for its table, and is what a saved mission holds.
    """

    parking_altitude_km: Annotated[NonNegative, Field(le=1e6)] | None = about(
        "Parking orbit",
        "The altitude of the circular orbit that the stage leaves.",
        None,
        empty="no stage",
    )
    isp_s: IspS | None = about(
        "Stage impulse", "The stage's specific impulse.", None, empty="no stage"
    )
    stage_fraction: Annotated[NonNegative, Field(lt=1)] | None = about(
        "Stage dry fraction", "The stage's dry mass over its propellant.", None, empty="no stage"
    )
    c3_km2_s2: tuple[Annotated[Number, Field(ge=-100, le=900)], ...] | None = about(
        "Table's C3",
        "Rising values of C3, for a table in place of a stage.",
        None,
        empty="no table",
    )
    mass_kg: tuple[MassKg, ...] | None = about(
        "Table's masses", "The mass that is launched at each C3.", None, empty="no table"
    )

    _name: str | None = None

    @property
    def name(self) -> str | None:
        """None for a stage or a table of the user's own."""
        return self._name

    @model_validator(mode="wrap")
    @classmethod
    def _from_name(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(given, str):
            return validate(given)
        name = known_name(given, LAUNCHERS, "launcher")
        c3 = [_C3_STEP_KM2_S2 * row for row in range(len(LAUNCHERS[name]))]
        launcher = validate({"c3_km2_s2": c3, "mass_kg": LAUNCHERS[name]})
        launcher._name = name
        return launcher

    @model_serializer(mode="wrap")
    def _keeps_its_name(self, serialise: Callable[[Self], Any]) -> Any:
        return self._name or serialise(self)

    def falls_short_of(self, vinf_km_s: float) -> bool:
        """Whether its table ends before this v-infinity, by more than the rounding of a root."""
        return self.c3_km2_s2 is not None and vinf_km_s**2 > self.c3_km2_s2[-1] + 1e-3

    def most_kg_at(self, c3_km2_s2: Array) -> tuple[Array, Array]:
        """The monotone cubic (PCHIP) through its table, and its slope. Beyond the table, NaN."""
        from scipy.interpolate import PchipInterpolator

        c3, mass_kg = np.array(self.c3_km2_s2), np.array(self.mass_kg)
        if c3[0] > 0:  # below the table, the launcher lifts what it lifts at its first row
            c3, mass_kg = np.r_[0.0, c3], np.r_[mass_kg[0], mass_kg]
        curve = PchipInterpolator(c3, mass_kg, extrapolate=False)
        return curve(c3_km2_s2), curve(c3_km2_s2, 1)

    @model_validator(mode="after")
    def _is_a_stage_or_a_table(self) -> Self:
        is_table = self.c3_km2_s2 is not None or self.mass_kg is not None
        wanted, unwanted = (_TABLE_KEYS, _STAGE_KEYS) if is_table else (_STAGE_KEYS, ())
        for key in wanted:
            if getattr(self, key) is None:
                raise KeyProblem(key, f"a value is missing; give all of {', '.join(wanted)}")
        for key in unwanted:
            if getattr(self, key) is not None:
                raise KeyProblem(key, "belongs to a stage, but a table is given; keep one of them")
        if is_table:
            _check_table(self.c3_km2_s2 or (), self.mass_kg or ())
        return self


def _check_table(c3: tuple[float, ...], mass_kg: tuple[float, ...]) -> None:
    if len(c3) != len(mass_kg) or len(c3) < 2:
        raise KeyProblem("mass_kg", "give one mass for each C3, and at least two of each")
    if any(low >= high for low, high in pairwise(c3)) or c3[-1] <= 0:
        raise KeyProblem("c3_km2_s2", "list the values in rising order, up to a positive one")
    if any(early < late for early, late in pairwise(mass_kg)):
        raise KeyProblem("mass_kg", "the mass rises with C3; list it in the order of c3_km2_s2")
