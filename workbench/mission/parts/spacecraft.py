"""The spacecraft, and presets to start from."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.propulsion.power import POWER_LAWS
from workbench.kernels.units import ACCELERATION_M_S2, G0_M_S2, SPEED_KM_S
from workbench.mission.error_messages import KeyProblem, nearest
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import NonNegative, Number, Positive, Table

MassKg = Annotated[Number, Field(ge=1e-3, le=1e9)]
ThrustN = Annotated[NonNegative, Field(le=1e6)]
IspS = Annotated[Number, Field(ge=10, le=1e6)]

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
    thrust_n: ThrustN = about("Thrust", "The thrust at 1 au from the Sun.")
    isp_s: IspS = about("Specific impulse", "The exhaust speed over standard gravity.")
    power: Literal["constant", "inverse_square", "inverse_square_capped"] = about(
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
    exhaust_km_s = craft.isp_s * G0_M_S2 / 1e3
    return Engine(craft.thrust_n * craft.duty_cycle, exhaust_km_s, POWER_LAWS.index(craft.power))


def canonical_engine_of(craft: Spacecraft) -> Engine:
    """With the spacecraft's stated mass as the unit of mass."""
    engine = engine_of(craft)
    return engine._replace(
        thrust=engine.thrust / craft.mass_kg / ACCELERATION_M_S2,
        exhaust_speed=engine.exhaust_speed / SPEED_KM_S,
    )
