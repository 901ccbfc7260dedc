"""Whether the figures that are reported of a flight are those of its samples."""

import math
from collections.abc import Iterator, Sequence

from workbench.kernels.units import DAY_S
from workbench.solvers.verification.checks import Check, largest
from workbench.solvers.verification.encounters import FlownEncounter, Side
from workbench.solvers.verification.record import Record
from workbench.solvers.verification.stops import ASSIST, DEPARTURE, STAY
from workbench.solvers.verification.tolerances import SHARE

_DIFFERS = "differs from the samples"
_DATE_S = 0.01  # calendar dates are rounded to the millisecond


def figure_checks(
    record: Record, encounters: Sequence[FlownEncounter], burns_km_s: Sequence[float]
) -> Iterator[Check]:
    """Compare reported events and totals with the samples. A powered flight has no burns."""
    events = [
        (encounter, DEPARTURE if n else encounter.stop.kind, side)
        for encounter in encounters
        for n, side in enumerate(encounter.sides[: 2 if encounter.stop.kind == STAY else 1])
    ]
    expected = [(kind, encounter.stop.body.name) for encounter, kind, _ in events]
    reported = [(event.kind, event.body) for event in record.events]
    wrong = abs(len(expected) - len(reported)) + sum(
        a != b for a, b in zip(expected, reported, strict=False)
    )
    yield Check("reported events", wrong, 0.5, "events", "the list differs from the mission's")
    first, last = encounters[0].sides[0], encounters[-1].sides[0]
    days, masses_kg, speeds_km_s = _headline_errors(record.figures, first, last, burns_km_s)
    for (encounter, kind, side), event in zip(events, record.events, strict=False):
        days.append(event.jd - side.jd)
        masses_kg.append(event.mass_kg - side.mass_kg)
        speeds_km_s.append(event.vinf_km_s - side.speed_km_s)
        if kind == ASSIST:
            for turn_rad in math.radians(event.turn_deg), encounter.turn_at_rad(event.altitude_km):
                speeds_km_s.append(side.speed_km_s * (turn_rad - encounter.turn_rad) / 2)
    yield Check("reported dates", _worst(days) * DAY_S, _DATE_S, "s", f"a date {_DIFFERS}")
    most_m_s = max(encounter.allowed_m_s for encounter in encounters)
    fault = f"a speed, or the turn or altitude of an assist, {_DIFFERS}"
    yield Check("reported speeds", 1e3 * _worst(speeds_km_s), most_m_s, "m/s", fault)
    if not burns_km_s:
        most_kg = SHARE * abs(first.mass_kg) or math.nan
        yield Check("reported masses", _worst(masses_kg), most_kg, "kg", f"a mass {_DIFFERS}")


def _headline_errors(
    reported: dict[str, float], first: Side, last: Side, burns_km_s: Sequence[float]
) -> tuple[list[float], list[float], list[float]]:
    """The reported totals less the sampled ones, in days, kg and km/s."""

    def errors(**sampled: float) -> list[float]:
        return [reported[name] - value for name, value in sampled.items() if name in reported]

    speeds_km_s = errors(delta_v_km_s=sum(burns_km_s)) if burns_km_s else []
    if "c3_km2_s2" in reported:
        c3_km2_s2 = reported["c3_km2_s2"]
        speeds_km_s.append(math.copysign(abs(c3_km2_s2) ** 0.5, c3_km2_s2) - first.speed_km_s)
    if "momentum_kg_km_s" in reported:
        speeds_km_s.append(
            reported["momentum_kg_km_s"] / (last.mass_kg or math.nan) - last.speed_km_s
        )
    return (
        errors(departure=first.jd, arrival=last.jd, duration_days=last.jd - first.jd),
        errors(final_mass_kg=last.mass_kg, propellant_kg=first.mass_kg - last.mass_kg),
        speeds_km_s,
    )


def _worst(errors: list[float]) -> float:
    return largest([abs(error) for error in errors])
