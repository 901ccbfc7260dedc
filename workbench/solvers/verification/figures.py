"""Whether the figures that are reported of a flight are those of its samples."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.units import AU_KM, DAY_S
from workbench.solvers.verification.checks import DIFFERS, Check, largest, worst
from workbench.solvers.verification.encounters import FlownEncounter
from workbench.solvers.verification.flight_rules import entry_speed_km_s
from workbench.solvers.verification.record import Record
from workbench.solvers.verification.stops import ASSIST, DEPARTURE, STAY
from workbench.solvers.verification.tolerances import QUADRATURE, SHARE

_DATE_S = 0.01  # calendar dates are rounded to the millisecond
_NO_VINF_KM_S = 1.1e-3  # a slower departure may have no declination


def figure_checks(
    record: Record, encounters: Sequence[FlownEncounter], engine: Engine | None, braked_km_s: float
) -> Iterator[Check]:
    """Compare reported events and totals with the samples. A ballistic flight has no engine.

    `braked_km_s` is the speed to which a last burn slows the flight.
    """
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
    days, masses_kg, speeds_km_s = _headline_errors(record, encounters, engine, braked_km_s)
    for (encounter, kind, side), event in zip(events, record.events, strict=False):
        days.append(event.jd - side.jd)
        masses_kg.append(event.mass_kg - side.mass_kg)
        speeds_km_s.append(event.vinf_km_s - side.speed_km_s)
        if kind == ASSIST:
            for turn_rad in math.radians(event.turn_deg), encounter.turn_at_rad(event.altitude_km):
                speeds_km_s.append(side.speed_km_s * (turn_rad - encounter.turn_rad) / 2)
    yield Check("reported dates", _worst(days) * DAY_S, _DATE_S, "s", f"a date {DIFFERS}")
    most_m_s = _allowed_m_s(encounters)
    fault = f"a speed, the declination, or the turn or altitude of an assist {DIFFERS}"
    yield Check("reported speeds", 1e3 * _worst(speeds_km_s), most_m_s, "m/s", fault)
    if engine:
        most_kg = SHARE * abs(encounters[0].sides[0].mass_kg) or math.nan
        yield Check("reported masses", _worst(masses_kg), most_kg, "kg", f"a mass {DIFFERS}")
    if record.earth_km is not None:
        yield _earth_check(record, record.earth_km)


def delta_v_checks(
    record: Record,
    encounters: Sequence[FlownEncounter],
    legs_km_s: Sequence[float],
    engine: Engine | None,
) -> Iterator[Check]:
    """`legs_km_s` is what the audit finds that each leg takes."""
    errors_km_s = []
    if "delta_v_km_s" in record.figures:
        errors_km_s.append(record.figures["delta_v_km_s"] - sum(legs_km_s))
    if (reported := record.series.get("leg_delta_v_km_s")) is not None:
        is_whole = reported.shape == (len(legs_km_s),)
        errors_km_s += (reported - legs_km_s).tolist() if is_whole else [math.nan]
    if errors_km_s:
        share = QUADRATURE if engine and not engine.is_ideal else 0.0
        most_m_s = _allowed_m_s(encounters) + 1e3 * share * abs(sum(legs_km_s))
        yield Check("reported delta-v", 1e3 * _worst(errors_km_s), most_m_s, "m/s", DIFFERS)


def _earth_check(record: Record, earth_km: np.ndarray) -> Check:
    """A distance and an angle put the spacecraft so far towards the Sun, and so far aside."""
    away_km = np.concatenate([leg.states[:, :3] for leg in record.legs]) - earth_km
    sunwards = earth_km / -np.sqrt(np.einsum("ij,ij->i", earth_km, earth_km))[:, None]
    along_km = np.einsum("ij,ij->i", away_km, sunwards)
    across_km = away_km - along_km[:, None] * sunwards
    aside_km = np.sqrt(np.einsum("ij,ij->i", across_km, across_km))
    distance_km = record.series["earth_distance_au"] * AU_KM
    angle_rad = np.radians(record.series["sun_earth_probe_deg"])
    off_km = np.hypot(
        distance_km * np.cos(angle_rad) - along_km, distance_km * np.sin(angle_rad) - aside_km
    )
    # At the Earth itself there is no angle, and the distance alone is compared.
    no_angle = np.isnan(angle_rad) & (distance_km < 0.011 * AU_KM)
    off_km = np.where(no_angle, distance_km - np.hypot(along_km, aside_km), off_km)
    fault = f"the distance from the Earth, or the angle from the Sun, {DIFFERS}"
    return Check("reported view from the Earth", worst(off_km), 1.0, "km", fault)


def burnt_kg(record: Record) -> float:
    return float(sum(leg.states[0, 6] - leg.states[-1, 6] for leg in record.legs))


def _headline_errors(
    record: Record, encounters: Sequence[FlownEncounter], engine: Engine | None, braked_km_s: float
) -> tuple[list[float], list[float], list[float]]:
    """The reported totals less the sampled ones, in days, kg and km/s."""
    reported, first, last = record.figures, encounters[0].sides[0], encounters[-1].sides[0]

    def errors(**sampled: float) -> list[float]:
        return [reported[name] - value for name, value in sampled.items() if name in reported]

    speeds_km_s = errors(entry_speed_km_s=entry_speed_km_s(encounters[-1], braked_km_s))
    if "c3_km2_s2" in reported:
        c3_km2_s2 = reported["c3_km2_s2"]
        speeds_km_s.append(math.copysign(abs(c3_km2_s2) ** 0.5, c3_km2_s2) - first.speed_km_s)
    for off_deg in errors(declination_deg=math.degrees(first.declination_rad)):
        if not (math.isnan(off_deg) and first.speed_km_s < _NO_VINF_KM_S):
            speeds_km_s.append(first.speed_km_s * math.radians(off_deg))
    if "momentum_kg_km_s" in reported:
        speeds_km_s.append(
            reported["momentum_kg_km_s"] / (last.mass_kg or math.nan) - last.speed_km_s
        )
    burnt, count = burnt_kg(record), engine.thrusters.installed if engine else 0
    masses_kg = errors(
        launch_mass_kg=first.mass_kg,
        final_mass_kg=last.mass_kg,
        propellant_kg=burnt,
        thruster_throughput_kg=burnt / (count or 1),
    )
    days = errors(departure=first.jd, arrival=last.jd, duration_days=last.jd - first.jd)
    return days, masses_kg, speeds_km_s


def _allowed_m_s(encounters: Sequence[FlownEncounter]) -> float:
    return max(encounter.allowed_m_s for encounter in encounters)


def _worst(errors: list[float]) -> float:
    return largest([abs(error) for error in errors])
