"""The keys that only one kind of propulsion takes, and the error for one on the other kind."""

from collections.abc import Iterator
from typing import Any

from workbench.mission.error_messages import KeyProblem
from workbench.mission.parts.spacecraft import ELECTRIC_KEYS

ELECTRIC_ONLY = (
    *(f"{table}.{key}" for table in ("spacecraft", "sweep") for key in ELECTRIC_KEYS),
    "method",
    "model.perturbers",
)
CHEMICAL_ONLY = (
    "spacecraft.delta_v_max_km_s",
    "departure.parking_altitude_km",
    "arrival.parking_altitude_km",
    "arrival.apoapsis_altitude_km",
    "model.max_burns_per_leg",
)
_REASONS = {
    "method": "it chooses among the methods of low thrust",
    "model.perturbers": "a chemical spacecraft coasts on conics, which feel only the Sun",
}
_INSTEAD = {
    "spacecraft.delta_v_max_km_s": "give propellant_kg instead",
    "departure.parking_altitude_km": "give a stage in [departure.launcher]",
}


def require_own_keys(mission: Any) -> None:
    """Refuse the first key of the other kind of propulsion, and name any more."""
    is_chemical = mission.spacecraft.is_chemical
    if not (stated := list(_stated(mission, ELECTRIC_ONLY if is_chemical else CHEMICAL_ONLY))):
        return
    key, *others = stated
    if is_chemical:
        also = f" and {', '.join(others)}" if others else ""
        reason = _REASONS.get(key, "only an electric spacecraft takes it")
        raise KeyProblem(
            key, f'{reason}; remove it{also}, or set spacecraft.propulsion = "electric"'
        )
    also = f", as it does {' and '.join(others)}" if others else ""
    raise KeyProblem(
        key,
        f'only a chemical spacecraft takes it{also}; set spacecraft.propulsion = "chemical", or '
        f"{_INSTEAD.get(key, 'remove it')}",
    )


def _stated(mission: Any, keys: tuple[str, ...]) -> Iterator[str]:
    for key in keys:
        name, _, inner = key.rpartition(".")
        table = getattr(mission, name, None) if name else mission
        field = type(table).model_fields.get(inner) if table is not None else None
        if field and getattr(table, inner) != field.default:
            yield key
