"""Whether a flight meets each body, when and how its mission says."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.kernels.units import DAY_S
from workbench.sky.frames import OBLIQUITY_RAD
from workbench.solvers.verification import tolerances
from workbench.solvers.verification.checks import Check, excess, largest, outside
from workbench.solvers.verification.record import Samples
from workbench.solvers.verification.stops import ASSIST, FLYBY, RENDEZVOUS, STAY, Stop, state_km


class Side(NamedTuple):
    """The start or the end of a leg, relative to the body."""

    jd: float
    distance_km: float
    vinf_km_s: tuple[float, float, float]
    mass_kg: float

    @property
    def speed_km_s(self) -> float:
        return math.hypot(*self.vinf_km_s)

    @property
    def declination_rad(self) -> float:
        """Of the v-infinity, from the J2000 equator."""
        x, y, z = self.vinf_km_s
        cosine, sine = math.cos(OBLIQUITY_RAD), math.sin(OBLIQUITY_RAD)
        return math.atan2(y * sine + z * cosine, math.hypot(x, y * cosine - z * sine))


class FlownEncounter(NamedTuple):
    stop: Stop
    sides: list[Side]  # arriving and then leaving; the ends of the route have one

    @property
    def turn_rad(self) -> float:
        (a, b, c), (x, y, z) = (side.vinf_km_s for side in self.sides)
        return math.atan2(
            math.hypot(b * z - c * y, c * x - a * z, a * y - b * x), a * x + b * y + c * z
        )

    def turn_at_rad(self, altitude_km: float) -> float:
        """The turn of a fly-by at this altitude: sin(turn / 2) = 1 / (1 + vinf^2 rp / GM)."""
        planet = self.stop.body
        ratio = self.sides[0].speed_km_s ** 2 * (planet.radius_km + altitude_km) / planet.gm_km3_s2
        return 2 * math.asin(1 / (1 + ratio)) if ratio >= 0 else math.nan

    @property
    def allowed_m_s(self) -> float:
        return tolerances.MEETING_M_S + tolerances.TABLE_ERROR.get(self.stop.body.name, (0, 0))[1]


def encounters_of(stops: Sequence[Stop], legs: Sequence[Samples]) -> list[FlownEncounter]:
    encounters = [FlownEncounter(stop, []) for stop in stops]
    for n, leg in enumerate(legs):
        for (stop, sides), sample in ((encounters[n], 0), (encounters[n + 1], -1)):
            jd, state = float(leg.jd[sample]), leg.states[sample].tolist()
            body = state_km(stop.body, jd)
            vinf_km_s = state[3] - body[3], state[4] - body[4], state[5] - body[5]
            sides.append(Side(jd, math.dist(state[:3], body[:3]), vinf_km_s, state[6]))
    return encounters


def date_checks(encounters: Sequence[FlownEncounter], powered: bool) -> Iterator[Check]:
    """A powered flight's duration counts from its departure; a ballistic one's is that of a leg."""
    since_jd = encounters[0].sides[0].jd
    for stop, sides in encounters:
        jd, stay_days = sides[0].jd, sides[-1].jd - sides[0].jd
        spans = [("date", jd, stop.dates_jd), ("duration_days", jd - since_jd, stop.duration_days)]
        if len(sides) == 2:
            spans.append(("stay_days", stay_days, stop.stay_days or (0.0, 0.0)))
        for key, days, window in spans:
            if window:
                late_s = outside(days, window) * DAY_S
                yield Check(f"{stop.key}.{key}", late_s, tolerances.DATE_S, "s", "is not kept")
        since_jd = since_jd if powered else sides[-1].jd


def position_check(encounter: FlownEncounter) -> Check:
    stop, sides = encounter
    most_km = tolerances.MEETING_KM + tolerances.TABLE_ERROR.get(stop.body.name, (0, 0))[0]
    distance_km = largest([side.distance_km for side in sides])
    return Check(f"{stop.key}.body", distance_km, most_km, "km", f"{stop.body.name} is missed")


def junction_checks(encounter: FlownEncounter, is_chemical: bool = False) -> Iterator[Check]:
    """The conditions at a via or at the arrival. A chemical flight burns to match a velocity."""
    (stop, sides), most_m_s = encounter, encounter.allowed_m_s
    before, after = sides[0], sides[-1]
    if stop.kind in (STAY, RENDEZVOUS) and not is_chemical:
        name = "arrival.match" if stop.kind == RENDEZVOUS else f"{stop.key} velocity"
        speed_m_s = 1e3 * largest([before.speed_km_s, after.speed_km_s])
        yield Check(name, speed_m_s, most_m_s, "m/s", "the body's velocity is missed")
    elif stop.kind == FLYBY:
        jump_m_s = 1e3 * math.dist(before.vinf_km_s, after.vinf_km_s)
        yield Check(f"{stop.key} velocity", jump_m_s, most_m_s, "m/s", "the velocity jumps")
    elif stop.kind == ASSIST:
        jump_m_s = 1e3 * abs(after.speed_km_s - before.speed_km_s)
        yield Check(f"{stop.key} v-infinity", jump_m_s, 2 * most_m_s, "m/s", "the speed changes")
        # As a velocity, since the altitude itself is ill-conditioned in a slow or a slight turn.
        over_rad = excess(encounter.turn_rad, encounter.turn_at_rad(stop.min_altitude_km))
        fault = "the pass is too low: the v-infinity turns further than the lowest pass allows"
        over_m_s = 1e3 * before.speed_km_s * over_rad
        yield Check(f"{stop.key}.min_altitude_km", over_m_s, 2 * most_m_s, "m/s", fault)
    if len(sides) == 2:
        most_kg = tolerances.SHARE * abs(before.mass_kg) or math.nan
        jump_kg = abs(after.mass_kg - before.mass_kg - stop.mass_change_kg)
        fault = "the jump in mass differs from mass_change_kg"
        yield Check(f"{stop.key} mass", jump_kg, most_kg, "kg", fault)
