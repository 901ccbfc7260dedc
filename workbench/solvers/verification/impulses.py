"""The burns of a chemical flight, found from its samples: their number, dates, masses and list."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import DAY_S, G0_M_S2
from workbench.solvers.verification import tolerances
from workbench.solvers.verification.checks import DELTA_V, DIFFERS, Check, excess, largest, worst
from workbench.solvers.verification.encounters import FlownEncounter, Side
from workbench.solvers.verification.launch import escape_burn_km_s
from workbench.solvers.verification.record import Record, Samples
from workbench.solvers.verification.stops import STAY


class Impulse(NamedTuple):
    kind: str
    jd: float
    vector_km_s: Array
    sample: int  # the first that has the mass after it

    @property
    def size_km_s(self) -> float:
        return math.hypot(*self.vector_km_s)


def brakes_to_km_s(mission: Any) -> float:
    """The arrival speed beyond which a chemical spacecraft burns. An impactor never does."""
    is_impactor = mission.study == "deflection" or mission.objective == "momentum"
    if is_impactor or not mission.spacecraft.is_chemical:
        return math.inf
    limit = mission.arrival.vinf_limit_km_s
    return limit if limit is not None else math.inf if mission.arrival.match == "intercept" else 0.0


def impulses_of(
    mission: Any, encounters: Sequence[FlownEncounter], legs: Sequence[Samples]
) -> list[list[Impulse]]:
    """On each leg: the burn at its start, each jump in velocity, and the burn at its end."""
    start, found = mission.departure, []
    free_km_s = [0.0 if each.stop.kind == STAY else math.inf for each in encounters]
    free_km_s[0] = math.inf if start.launcher else start.vinf_max_km_s
    free_km_s[-1] = brakes_to_km_s(mission)
    places = [start, *[None] * (len(legs) - 1), mission.arrival]
    for n, leg in enumerate(legs):
        leaving, arriving = (
            _end_burn(places[k], encounters[k].stop.body, encounters[k].sides[side], free_km_s[k])
            for k, side in ((n, -1), (n + 1, 0))
        )
        jumps = [
            Impulse("deep space", leg.jd[k], leg.states[k, 3:6] - leg.states[k - 1, 3:6], k)
            for k in (np.flatnonzero(np.diff(leg.jd) == 0) + 1).tolist()
        ]
        first = Impulse("departure", leg.jd[0], leaving, 1)
        found.append([first, *jumps, Impulse("arrival", leg.jd[-1], -arriving, len(leg.jd) - 1)])
    return found


def _end_burn(place: Any, body: Any, side: Side, free_km_s: float) -> Array:
    """Along the v-infinity."""
    size_km_s = excess(side.speed_km_s, free_km_s)
    if place is not None and place.parking_altitude_km is not None:
        low_km = body.radius_km + place.parking_altitude_km
        high_km = max(low_km, body.radius_km + (getattr(place, "apoapsis_altitude_km", 0) or 0))
        circular = body.gm_km3_s2 / low_km
        periapsis_km_s = math.sqrt(2 * circular - 2 * body.gm_km3_s2 / (low_km + high_km))
        size_km_s = escape_burn_km_s(side.speed_km_s**2, circular)
        size_km_s += math.sqrt(circular) - periapsis_km_s
    return size_km_s * np.array(side.vinf_km_s) / (side.speed_km_s or 1.0)


def impulse_checks(
    mission: Any,
    encounters: Sequence[FlownEncounter],
    record: Record,
    impulses: Sequence[Sequence[Impulse]],
) -> Iterator[Check]:
    craft, most_m_s = mission.spacecraft, max(each.allowed_m_s for each in encounters)
    extra = max(len(own) - 2 for own in impulses) - mission.model.burns_per_leg
    yield Check("model.max_burns_per_leg", max(extra, 0), 0.5, "burns", "is exceeded")
    places = [mission.departure, *mission.via, mission.arrival]
    for n, (place, (stop, sides)) in enumerate(zip(places, encounters, strict=True)):
        if place.coast_days:
            gaps = [sides[0].jd - burn.jd for burn in (impulses[n - 1][1:-1] if n else ())]
            gaps += [burn.jd - sides[-1].jd for own in impulses[n : n + 1] for burn in own[1:-1]]
            within_s = DAY_S * largest([0.0, *(excess(place.coast_days, gap) for gap in gaps)])
            fault = "a burn comes in the forced coast, which is cut"
            yield Check(f"{stop.key}.coast_days", within_s, tolerances.DATE_S, "s", fault)
    if craft.delta_v_max_km_s is not None:
        total_km_s = sum(burn.size_km_s for own in impulses for burn in own)
        over_m_s = 1e3 * excess(total_km_s, craft.delta_v_max_km_s)
        yield Check(DELTA_V, over_m_s, most_m_s, "m/s", "is exceeded")
    exhaust_m_s = G0_M_S2 * craft.isp_s
    for n, (leg, own) in enumerate(zip(record.legs, impulses, strict=True)):
        spent_m_s = np.zeros(len(leg.jd))
        for burn in own:
            spent_m_s[burn.sample :] += 1e3 * burn.size_km_s
        off_kg = worst(leg.states[:, 6] - leg.states[0, 6] * np.exp(-spent_m_s / exhaust_m_s))
        # A burn at a body is known only as well as that body's velocity.
        share = tolerances.tolerance_of(record.method).mass + most_m_s / exhaust_m_s
        fault = "the mass differs from what the burns take at spacecraft.isp_s"
        yield Check(f"leg {n} mass defect", off_kg, share * abs(leg.states[0, 6]), "kg", fault)
    yield _list_check(record, impulses, exhaust_m_s, most_m_s)


def _list_check(
    record: Record, impulses: Sequence[Sequence[Impulse]], exhaust_m_s: float, most_m_s: float
) -> Check:
    """Each burn is listed once, with its vector and its propellant. One of no size may not be."""
    unmatched, errors_m_s = list(record.burns), [0.0]
    for n, (leg, own) in enumerate(zip(record.legs, impulses, strict=True)):
        for burn in own:
            told = [
                each
                for each in unmatched
                if (each.kind, each.leg) == (burn.kind, n)
                and abs(each.jd - burn.jd) * DAY_S <= tolerances.DATE_S
            ][:1]
            unmatched = [each for each in unmatched if not any(each is one for one in told)]
            vector_km_s = told[0].vector_km_s if told else np.zeros(3)
            before_kg, after_kg = leg.states[burn.sample - 1 : burn.sample + 1, 6]
            off_kg = (told[0].propellant_kg if told else 0.0) - (before_kg - after_kg)
            errors_m_s.append(1e3 * math.dist(vector_km_s, burn.vector_km_s))
            errors_m_s.append(abs(exhaust_m_s * off_kg / before_kg))
    errors_m_s += [1e3 * math.hypot(*each.vector_km_s) for each in unmatched]
    return Check("reported burns", largest(errors_m_s), most_m_s, "m/s", f"a burn {DIFFERS}")
