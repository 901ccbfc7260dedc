"""The spacecraft, and presets to start from."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from workbench.kernels.propulsion.engine import Engine, engine_with
from workbench.kernels.propulsion.thrusters import Thrusters, curve_of_fits
from workbench.kernels.propulsion.power import POWER_LAWS
from workbench.kernels.units import ACCELERATION_M_S2, G0_M_S2, SPEED_KM_S, TIME_DAYS, YEAR_DAYS
from workbench.mission.error_messages import KeyProblem, nearest
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import NonNegative, Number, Positive, Table

MassKg = Annotated[Number, Field(ge=1e-3, le=1e9)]
ThrustN = Annotated[NonNegative, Field(le=1e6)]
IspS = Annotated[Number, Field(ge=10, le=1e6)]

FITS = {
    "NSTAR": (
        (0.525, 2.6),
        (26.337459, -51.694393, 90.486509, -36.720293, 5.145602),
        (2.506, -5.3568, 6.2539, -2.5372, 0.36985),
    ),
    "NEXT-C": (
        (0.64, 7.36),
        (3.68945763, 40.543251, -7.91621814, 1.72548416, -0.111563126),
        (2.22052155, -0.180919262, 0.027771576, 0.029887398, -0.002913991),
    ),
    "BPT-4000": (
        (0.302, 4.839),
        (-8.597025, 77.342132, -2.118891, -1.15094, 0.17387),
        (0.352444, 6.847936, -1.632373, 0.235144, -0.011949),
    ),
}
_KEYS = ("mass_kg", "propellant_kg", "thrust_n", "isp_s", "power", "duty_cycle")
PRESETS: dict[str, dict[str, Any]] = {
    name: dict(zip(_KEYS, values, strict=True))
    for name, values in {
        "cubesat": (21.0, 3.0, 0.00125, 2100.0, "inverse_square_capped", 0.9),
        "smallsat": (600.0, 150.0, 0.09, 3100.0, "inverse_square", 1.0),
        "explorer": (1500.0, 450.0, 0.33, 3800.0, "constant", 1.0),
        "impactor": (10_000.0, 5000.0, 2.96504, 3037.19, "constant", 1.0),
    }.items()
}


class Spacecraft(Table):
    """Keys beside a `preset` replace its values."""

    preset: str | None = about(
        "Preset",
        "A spacecraft to start from, which fills in the other values.",
        None,
        empty="custom",
        presets=PRESETS,
    )
    mass_kg: MassKg = about("Mass", "The mass at departure, with the propellant.")
    thrust_n: ThrustN | None = about("Thrust", "The thrust at 1 au from the Sun.", None)
    isp_s: IspS | None = about("Specific impulse", "The exhaust speed over standard gravity.", None)
    thruster: str | None = about("Thruster", "A real thruster.", None)
    thruster_count: int = about("Thrusters", "How many may run at once.", 1)
    array_kw: Positive | None = about("Array", "The array's power at 1 au, at launch.", None)
    platform_kw: NonNegative = about("Platform", "The power that all else draws.", 0.0)
    power_margin: NonNegative = about("Power margin", "The share that is held back.", 0.0)
    array_loss_per_year: NonNegative = about("Ageing", "The share lost each year.", 0.0)
    power: Literal["constant", "inverse_square", "inverse_square_capped", "sauer"] = about(
        "Power",
        "How the thrust varies with the distance r from the Sun.",
        "constant",
        choices={
            "inverse_square": "falls as 1/r²",
            "inverse_square_capped": "1/r², capped at 1 au",
        },
    )
    duty_cycle: Annotated[Positive, Field(le=1)] = about(
        "Duty cycle", "The share of the thrust that can be counted on.", 1.0
    )
    propellant_kg: NonNegative | None = about(
        "Propellant", "The most that may be burnt.", None, empty="no limit"
    )

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: Any) -> Any:
        given = {"preset": given} if isinstance(given, str) else given
        if not isinstance(given, Mapping):
            return given
        keys = {str(key).strip().lower(): value for key, value in given.items()}
        if keys.get("preset") is None:
            return given
        name = str(keys["preset"]).strip().lower()
        if name not in PRESETS:
            raise KeyProblem("preset", f"{name!r:.40} is not a preset; {nearest(name, PRESETS)}")
        if keys.get("propellant_kg", 0) is None:  # TOML has no None, and would restore the tank
            del keys["preset"]
        return PRESETS[name] | keys

    @model_validator(mode="after")
    def _tank_fits(self) -> Self:
        if self.propellant_kg is not None and self.propellant_kg >= self.mass_kg:
            raise KeyProblem(
                "propellant_kg",
                f"{self.propellant_kg:g} kg leaves nothing of the {self.mass_kg:g} kg spacecraft; "
                "give less than mass_kg, which includes the propellant",
            )
        return self


def engine_of(craft: Spacecraft) -> Engine:
    """In newtons and km/s."""
    if craft.thruster:
        law = craft.power if "power" in craft.model_fields_set else "inverse_square"
        (least, most), thrust_mn, flow_mg_s = FITS[craft.thruster]
        curve = curve_of_fits(least, most, np.array(thrust_mn) / 1e3, np.array(flow_mg_s) / 1e3)
        kept = 1 - craft.power_margin
        ageing = math.log1p(-craft.array_loss_per_year) * TIME_DAYS / YEAR_DAYS
        thrusters = Thrusters(
            craft.thruster_count, curve, kept * craft.array_kw, kept * craft.platform_kw, ageing
        )
        return engine_with(thrusters, POWER_LAWS.index(law), craft.duty_cycle)
    exhaust_km_s = craft.isp_s * G0_M_S2 / 1e3
    return Engine(craft.thrust_n * craft.duty_cycle, exhaust_km_s, POWER_LAWS.index(craft.power))


def canonical_engine_of(craft: Spacecraft) -> Engine:
    """With the spacecraft's stated mass as the unit of mass."""
    engine = engine_of(craft)
    return engine._replace(
        thrust=engine.thrust / craft.mass_kg / ACCELERATION_M_S2,
        exhaust_speed=engine.exhaust_speed / SPEED_KM_S,
    )
