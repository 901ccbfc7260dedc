"""The spacecraft, and presets to start from."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from workbench.kernels.propulsion.engine import Engine, engine_with
from workbench.kernels.propulsion.power import POWER_LAWS
from workbench.kernels.propulsion.thrusters import Thrusters
from workbench.kernels.units import ACCELERATION_M_S2, G0_M_S2, SPEED_KM_S, TIME_DAYS, YEAR_DAYS
from workbench.mission.error_messages import KeyProblem, nearest
from workbench.mission.hardware.thrusters import THRUSTERS, Thruster, curve_of
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import (
    Count,
    IspS,
    MassKg,
    NonNegative,
    Number,
    Positive,
    Table,
    imply,
)

ThrustN = Annotated[NonNegative, Field(le=1e6)]
ThrusterCount = Annotated[Count, Field(ge=1, le=8)]
ArrayKw = Annotated[Number, Field(ge=1e-6, le=1e6)]
_Share = Annotated[NonNegative, Field(lt=1)]
_EVEN_IF_MISSING = Field(validate_default=True)

IDEAL_KEYS = ("thrust_n", "isp_s")  # which a thruster takes the place of
HARDWARE_KEYS = ("thruster_count", "array_kw", "platform_kw", "power_margin", "array_loss_per_year")
ELECTRIC_KEYS = ("thrust_n", "thruster", *HARDWARE_KEYS, "power", "duty_cycle")
_KEYS = ("mass_kg", "propellant_kg", "thrust_n", "isp_s", "power", "duty_cycle")
_IDLE_ISP_S = 3000.0  # of an engine with no thrust, on which nothing depends
PRESETS: dict[str, dict[str, Any]] = {
    name: dict(zip(_KEYS, values, strict=True))
    for name, values in {
        "cubesat": (21.0, 3.0, 0.00125, 2100.0, "inverse_square_capped", 0.9),
        "smallsat": (600.0, 150.0, 0.09, 3100.0, "inverse_square", 1.0),
        "explorer": (1500.0, 450.0, 0.33, 3800.0, "constant", 1.0),
        "impactor": (10_000.0, 5000.0, 2.96504, 3037.19, "constant", 1.0),
    }.items()
}


def preset_keys(preset: Mapping[str, Any], has_thruster: bool, propulsion: Any) -> dict[str, Any]:
    """Beside a thruster or chemical propulsion, a preset lends no engine."""
    engine: tuple[str, ...] = (*IDEAL_KEYS, "power") if has_thruster else ()
    engine = (*ELECTRIC_KEYS, "isp_s") if is_chemical(propulsion) else engine
    return {key: value for key, value in preset.items() if key not in engine}


def is_chemical(propulsion: Any) -> bool:
    """For the key as it was written."""
    return isinstance(propulsion, str) and propulsion.strip().lower() == "chemical"


class Spacecraft(Table):
    """Keys beside a `preset` replace its values."""

    preset: str | None = about(
        "Preset",
        "A spacecraft to start from, which fills in the other values.",
        None,
        empty="custom",
        presets=PRESETS,
    )
    propulsion: Literal["electric", "chemical"] = about(
        "Propulsion",
        "An electric engine thrusts for months; a chemical one gives impulses.",
        "electric",
    )
    mass_kg: MassKg = about("Mass", "The mass at departure, with the propellant.")
    thruster: Thruster | None = about(
        "Thruster",
        "A real thruster by name, or your own table of operating points.",
        None,
        empty="ideal engine",
        choices={name: name for name in THRUSTERS},
    )
    thrust_n: Annotated[ThrustN | None, _EVEN_IF_MISSING] = about(
        "Thrust", "The ideal engine's thrust at 1 au from the Sun.", None, empty="required"
    )
    isp_s: Annotated[IspS | None, _EVEN_IF_MISSING] = about(
        "Specific impulse", "The exhaust speed over standard gravity.", None, empty="required"
    )
    thruster_count: ThrusterCount = about("Thruster count", "How many may run at once.", 1)
    array_kw: Annotated[ArrayKw | None, _EVEN_IF_MISSING] = about(
        "Solar array", "The array's power at 1 au on the day of launch.", None, empty="required"
    )
    platform_kw: Annotated[NonNegative, Field(le=1e6)] = about(
        "Platform", "The power that the rest of the spacecraft draws.", 0.0
    )
    power_margin: _Share = about(
        "Power margin", "The share of the thrusters' power that is held back: 0.1 is 10%.", 0.0
    )
    array_loss_per_year: _Share = about(
        "Array loss a year", "The share of its power that the array loses each year.", 0.0
    )
    power: Literal["constant", "inverse_square", "inverse_square_capped", "sauer"] = about(
        "Power",
        "How the array's power, or the ideal engine's thrust, varies with the Sun's distance r.",
        "constant",
        choices={
            "inverse_square": "falls as 1/r²",
            "inverse_square_capped": "1/r², capped at 1 au",
            "sauer": "Sauer's array",
        },
    )
    duty_cycle: Annotated[Positive, Field(le=1)] = about(
        "Duty cycle", "The share of the thrust that can be counted on.", 1.0
    )
    propellant_kg: NonNegative | None = about(
        "Propellant", "The most that may be burnt.", None, empty="no limit"
    )
    delta_v_max_km_s: Annotated[NonNegative, Field(le=100)] | None = about(
        "Most delta-v", "The most that all chemical burns may add up to.", None, empty="no limit"
    )

    @property
    def is_chemical(self) -> bool:
        return self.propulsion == "chemical"

    @property
    def has_thrust(self) -> bool:
        return bool(self.thruster or self.thrust_n or self.is_chemical)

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
        has_thruster = keys.get("thruster") is not None
        return preset_keys(PRESETS[name], has_thruster, keys.get("propulsion")) | keys

    @field_validator(*IDEAL_KEYS, *HARDWARE_KEYS)
    @classmethod
    def _suits_the_engine(cls, value: Any, info: ValidationInfo) -> Any:
        if not {"propulsion", "thruster"} <= info.data.keys():  # one has an error of its own
            return value
        key, is_ideal = str(info.field_name), info.data["thruster"] is None
        if is_chemical(info.data["propulsion"]):  # the mission names the electric keys together
            if key == "isp_s" and value is None:
                raise ValueError("a value is missing; add it, such as 320 for two propellants")
            return value
        if (key in IDEAL_KEYS) == is_ideal:
            if value is None and key == "isp_s" and info.data.get("thrust_n") == 0:
                return _IDLE_ISP_S
            if value is None:
                wanted = "add it" if is_ideal else "a thruster needs the array's power at 1 au"
                if key == "thrust_n" and "mass_kg" in info.data:
                    wanted += ', or set spacecraft.propulsion = "chemical"'
                raise ValueError(f"a value is missing; {wanted}")
        elif value != cls.model_fields[key].default:
            raise ValueError(
                "only a real thruster takes it; add spacecraft.thruster, or remove it"
                if is_ideal
                else "a thruster's own curve gives it; remove it, or remove spacecraft.thruster"
            )
        return value

    @model_validator(mode="after")
    def _arrays_dim(self) -> Self:
        if self.thruster:
            imply(self, "power", "inverse_square")
        return self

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
    """In newtons and km/s. A chemical engine has no thrust between its impulses."""
    law = POWER_LAWS.index(craft.power)
    if craft.thruster is None:
        assert craft.isp_s is not None
        return Engine((craft.thrust_n or 0.0) * craft.duty_cycle, craft.isp_s * G0_M_S2 / 1e3, law)
    assert craft.array_kw is not None
    kept = 1 - craft.power_margin
    thrusters = Thrusters(
        craft.thruster_count,
        curve_of(craft.thruster),
        kept * craft.array_kw,
        kept * craft.platform_kw,
        math.log1p(-craft.array_loss_per_year) * TIME_DAYS / YEAR_DAYS,
    )
    return engine_with(thrusters, law, craft.duty_cycle)


def canonical_engine_of(craft: Spacecraft) -> Engine:
    """With the spacecraft's stated mass as the unit of mass."""
    engine = engine_of(craft)
    return engine._replace(
        thrust=engine.thrust / craft.mass_kg / ACCELERATION_M_S2,
        exhaust_speed=engine.exhaust_speed / SPEED_KM_S,
    )
