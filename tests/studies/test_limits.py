"""Each key of each study binds: it changes the answer and is kept, or a message names it."""

import tomllib
from collections.abc import Callable
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np
import pytest

import workbench as wb
from tests.studies.tour.missions import ON_THE_WAY, OPEN_ENDED
from workbench.kernels.units import AU_KM, G0_M_S2
from workbench.mission.keys import key_paths
from workbench.mission.parts.propulsion_keys import CHEMICAL_ONLY
from workbench.mission.parts.spacecraft import HARDWARE_KEYS
from workbench.mission.reading import STUDIES, changed, mission_class
from workbench.sky.time import dates_from_jd

DAY = np.timedelta64(1, "D")
KEPLER = {"orbits": "kepler"}
OWN = {"epoch_jd_tdb": 2462000.5, "a_au": 1.1, "e": 0.1, "i_deg": 2, "node_deg": 10}
OWN |= {"peri_deg": 20, "mean_anomaly_deg": 30}
TRANSFER = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.00125, "isp_s": 2100},
    "departure": {"date": "2027-12-27", "vinf_max_km_s": 0.3},
    "arrival": {"body": "2000 SG344", "duration_days": 600},
    "model": KEPLER,
}
POINTS = {"power_kw": [0.03, 0.08], "thrust_mn": [0.5, 1.4], "isp_s": [1500, 2100]}
BALLISTIC = {
    "departure": {"date": ["2035-01-01", "2036-01-01"]},
    "sweep": {"departure_step_days": 20, "duration_step_days": 20},
    "model": KEPLER,
}
SYSTEM = {"system": {"secondary": "Bennu"}, "amplitude_km": 3}
BASES = {
    "transfer": TRANSFER,
    "thruster": TRANSFER | {"spacecraft": {"mass_kg": 21, "thruster": POINTS, "array_kw": 0.07}},
    "sweep": TRANSFER | {"sweep": {}},
    "survey": TRANSFER
    | {"study": "survey", "asteroids": ["2000 SG344"], "arrival": {"duration_days": 600}},
    "tour": ON_THE_WAY,
    "open tour": OPEN_ENDED,
    "deflection": {
        "study": "deflection",
        "spacecraft": {"mass_kg": 10_000, "thrust_n": 3, "isp_s": 3000},
        "departure": {"date": "2027-04-27", "vinf_max_km_s": 1.8},
        "arrival": {"body": "Apophis", "duration_days": 246},
        "impact": {"approach": "2029-04-13", "asteroid_mass_kg": 2.1e10, "later_years": 0},
    },
    "porkchop": BALLISTIC
    | {"study": "porkchop", "arrival": {"body": "2009 OS5", "duration_days": [100, 900]}},
    "refuel": BALLISTIC
    | {
        "study": "refuel",
        "asteroids": ["2009 OS5"],
        "stop": {"duration_days": [100, 700], "max_onward_ratio": 100},
        "arrival": {"duration_days": [100, 300]},
    },
    "periodic_orbit": SYSTEM | {"study": "periodic_orbit"},
    "landing": SYSTEM | {"study": "landing", "sites_deg": 90},
    "ephemeris": {"study": "ephemeris", "body": "Apophis", "date": ["2028-01-01", "2028-01-11"]},
    "approaches": {
        "study": "approaches",
        "body": "Apophis",
        "date": ["2026-01-01", "2030-01-01"],
        "within_au": 0.3,
    },
    "catalogue": {"study": "catalogue"},
}
FLYING = ("transfer", "thruster", "sweep", "survey", "deflection", "porkchop", "refuel")


class Case(NamedTuple):
    """`holds` must be false of the answer without the key, and true with it.

    With no `holds`, a warning or an error must name the key. `may_fail` accepts such an error.
    """

    key: str
    value: Any  # or a function of the answer without the key
    holds: Callable | str | None = None  # of an answer and the value; or see `moves`
    given: tuple = ()  # pairs of a key and a value, which both missions have
    may_fail: bool = False
    whole: bool = False  # judge the result, not its best trajectory


def with_key(mission, key, value):
    if key.startswith("via."):
        return changed(mission, via=[mission.to_mapping()["via"][0] | {key[4:]: value}])
    return changed(
        mission, **reduce(lambda inner, name: {name: inner}, key.split(".")[::-1], value)
    )


def answer(result, base, whole):
    return wb.trajectory(result) if base in FLYING and not whole else result


@cache
def ran(text):
    return wb.run(tomllib.loads(text), workers=1)


def number(name):
    return lambda result: float(result[name].max())


def near(measure):
    return lambda result, value: measure(result) == pytest.approx(value, rel=1e-6)


def at_most(measure):
    return lambda result, value: measure(result) <= value * (1 + 1e-6)


def within(measure):
    def holds(result, window):
        slack = np.timedelta64(1, "s") if isinstance(window[0], np.datetime64) else 1e-5
        return window[0] - slack <= measure(result) <= window[1] + slack

    return holds


def later(key, measure, given=(), step=DAY):
    """A window that opens after what the mission had."""
    return Case(key, lambda r: [measure(r) + n * step for n in (4, 6)], within(measure), given)


def moves(key, value, variable, given=(), whole=True):
    """A parameter that is no limit: `variable` must differ from its value without the key."""
    return Case(key, value, variable, given, whole=whole)


def date_of(event):
    return lambda flight: dates_from_jd(flight["event_jd_tdb"].values[event])


def days_between(first, last):
    return lambda flight: float(flight["event_jd_tdb"][last] - flight["event_jd_tdb"][first])


def thrust_n(flight):
    return np.linalg.norm(flight["thrust_n"], axis=1)


def peak_n(flight):
    return thrust_n(flight).max()


def isp_s(flight):
    impulse = np.trapezoid(thrust_n(flight), flight["jd_tdb"] * 86_400)
    return impulse / float(flight["propellant_kg"]) / G0_M_S2


def dimmed(flight, law):
    squared_au = (flight["position_km"].values ** 2).sum(axis=1) / AU_KM**2
    most_n = wb.read_mission(flight).spacecraft.thrust_n / squared_au
    return (thrust_n(flight) <= most_n * (1 + 1e-6)).all()


def turns(flight):
    position = flight["position_km"].values[flight["leg"].values == 0]
    return np.ptp(np.unwrap(np.arctan2(position[:, 1], position[:, 0]))) / (2 * np.pi)


def vinf_km_s(flight):
    return float(flight["event_vinf_km_s"][0])


def first_kg(flight):
    return float(flight["mass_kg"][0])


def offset_au(flight):
    """Of the release from the Earth: its size, and its angles from the way ahead."""
    earth = flight["body_position_km"].values[0, 0] / AU_KM
    x, y, z = flight["position_km"].values[0] / AU_KM - earth
    level = np.angle((x + 1j * y) / (1j * (earth[0] + 1j * earth[1])), deg=True)
    return np.linalg.norm([x, y, z]), level, np.degrees(np.arctan2(z, np.hypot(x, y)))


def staged_share(flight):
    """What the mission's stage leaves at this v-infinity."""
    stage = wb.read_mission(flight).departure.launcher
    circular = np.sqrt(398_600.435507 / (6378.137 + stage.parking_altitude_km))
    burn = np.sqrt(vinf_km_s(flight) ** 2 + 2 * circular**2) - circular
    return (1 + stage.stage_fraction) * np.exp(-1e3 * burn / G0_M_S2 / stage.isp_s) - (
        stage.stage_fraction
    )


def meets(event):
    return lambda flight, name: name.lower() in flight["event_body"].values[event].lower()


def stage_case(key, value):
    def holds(flight, _):
        stated = wb.read_mission(flight)
        limited = flight.assign_attrs(mission=with_key(stated, key, value).to_toml())
        return first_kg(flight) <= stated.spacecraft.mass_kg * staged_share(limited) * (1 + 1e-6)

    stage = {"parking_altitude_km": 400, "isp_s": 450, "stage_fraction": 0.05}
    return Case(key, value, holds, (("departure.launcher", stage),))


def table_cases(mass_kg):
    table = {"c3_km2_s2": [0, 9], "mass_kg": [mass_kg, 0.99 * mass_kg]}
    given = (("departure.launcher", table),)
    return [
        Case(
            "departure.launcher.mass_kg",
            [0.7 * mass_kg, 0.69 * mass_kg],  # an impactor does best to launch 75% anyway
            lambda flight, masses: first_kg(flight) <= masses[0],
            given,
        ),
        Case(
            "departure.launcher.c3_km2_s2",
            lambda flight: [0, 0.8 * vinf_km_s(flight) ** 2],
            lambda flight, c3: vinf_km_s(flight) ** 2 <= c3[1] * (1 + 1e-5),
            given,
        ),
    ]


RELEASED = (("departure.lead_au", 0.01),)
DURATION = days_between(0, -1)


def powered_cases(base):
    craft = BASES[base]["spacecraft"]
    return [
        Case("spacecraft.mass_kg", 0.9 * craft["mass_kg"], near(first_kg)),
        Case("spacecraft.thrust_n", 0.95 * craft["thrust_n"], at_most(peak_n)),
        Case("spacecraft.duty_cycle", 0.95, at_most(lambda f: peak_n(f) / craft["thrust_n"])),
        Case("spacecraft.isp_s", 2500, lambda f, s: isp_s(f) == pytest.approx(s, rel=1e-3)),
        Case("spacecraft.power", "inverse_square", dimmed),
        Case(
            "spacecraft.propellant_kg",
            lambda flight: 0.95 * float(flight["propellant_kg"]),
            at_most(number("propellant_kg")),
            may_fail=base != "deflection",
        ),
        later("departure.date", date_of(0)),
        Case("departure.body", "earth-moon", meets(0)),
        Case("departure.vinf_max_km_s", lambda f: 0.9 * vinf_km_s(f), at_most(vinf_km_s)),
        Case("departure.lead_au", 0.01, near(lambda flight: offset_au(flight)[0])),
        Case("departure.in_plane_deg", 30, near(lambda flight: offset_au(flight)[1]), RELEASED),
        Case("departure.out_of_plane_deg", 30, near(lambda f: offset_au(f)[2]), RELEASED),
        Case("departure.in_plane_deg", 30),
        Case("departure.out_of_plane_deg", 30),
        stage_case("departure.launcher.parking_altitude_km", 200),
        stage_case("departure.launcher.isp_s", 400),
        stage_case("departure.launcher.stage_fraction", 0.1),
        *table_cases(craft["mass_kg"]),
        later("arrival.duration_days", DURATION, step=1),
        later("arrival.date", date_of(-1), arrives_by_date(base)),
        moves("model.perturbers", ["jupiter"], "velocity_km_s", whole=False),
    ]


def arrives_by_date(base):
    date = "2027-12-29" if base == "deflection" else "2029-08-18"
    return (("arrival", {"date": date, "duration_days": None}),)


STAY = (("via", [{"body": "earth", "date": "2028-01-10", "stay_days": 5}]),)
ASSIST = (
    ("spacecraft.thrust_n", 0.004),
    ("departure", {"body": "L5", "date": "2028-04-01", "vinf_max_km_s": 0}),
    ("via", [{"body": "earth", "date": "2029-05-01"}]),
    ("arrival.duration_days", 900),
)
UNFILTERED = (("filter", None), ("asteroids", ["2006 HZ51", "1990 MU", "1999 AN10"]))
INTERCEPT = (("arrival.match", "intercept"),)


def altitude_km(flight):
    return float(flight["event_altitude_km"][1])


def transfer_cases():
    return [
        Case("via.body", "earth-moon", meets(1), STAY),
        later("via.date", date_of(1), ASSIST),
        later("via.stay_days", days_between(1, 2), STAY, step=1),
        Case(
            "via.min_altitude_km",
            lambda flight: 1.1 * altitude_km(flight),
            lambda flight, lowest: altitude_km(flight) >= lowest * (1 - 1e-6),
            ASSIST,
        ),
        Case(
            "arrival.match", "rendezvous", lambda f, _: f["event_vinf_km_s"][-1] < 1e-5, INTERCEPT
        ),
        Case(
            "objective",
            "momentum",
            lambda flight, _: flight["event_vinf_km_s"][-1] > 2,
            (*INTERCEPT, ("spacecraft.propellant_kg", 2)),
        ),
        moves("model.orbits", "nbody", "final_mass_kg", whole=False),
    ]


def declination_deg(flight):
    return abs(float(flight["declination_deg"]))


def arrival_km_s(flight):
    return float(flight["event_vinf_km_s"][-1])


def flyby_km_s(flight):
    return float(flight["event_vinf_km_s"][1])


def entry_km_s(flight):
    return np.sqrt(arrival_km_s(flight) ** 2 + 2 * 398_600.435507 / (6378.137 + 125))


def nearest_au(flight):
    return np.linalg.norm(flight["position_km"], axis=1).min() / AU_KM


def coast_case(key, event, given=()):
    """Ten days more than the engine rested of its own accord."""

    def rest_days(flight):
        firing_jd = flight["jd_tdb"].values[thrust_n(flight) > 0]
        return np.abs(firing_jd - float(flight["event_jd_tdb"][event])).min()

    return Case(key, lambda f: rest_days(f) + 10, lambda f, days: rest_days(f) > days - 1e-3, given)


def rule_cases():
    return [
        coast_case("departure.coast_days", 0),
        coast_case("arrival.coast_days", -1),
        Case(
            "departure.declination_max_deg",
            lambda flight: 0.5 * declination_deg(flight),
            at_most(declination_deg),
        ),
    ]


def speed_case(given=()):
    limit = at_most(arrival_km_s)
    return Case("arrival.vinf_max_km_s", lambda f: 0.9 * arrival_km_s(f), limit, given)


def gain_kg(flight):
    mass_kg, leg = flight["mass_kg"].values, flight["leg"].values
    return mass_kg[leg == 1][0] - mass_kg[leg == 0][-1]


HOMEWARD = (*INTERCEPT, ("departure.body", "2000 SG344"), ("arrival.body", "earth"))
HARDWARE = {
    "thruster": "BIT-3",
    "thruster.power_kw": [0.03, 0.07],
    "thruster.thrust_mn": [0.6, 1.5],
    "thruster.isp_s": [1500, 2500],
    "array_kw": 0.08,
    "platform_kw": 0.005,
    "power_margin": 0.1,
    "array_loss_per_year": 0.05,
    "power": "sauer",
}


def is_direct(flight, _):
    return flight.attrs["method"] == "direct"


def under_a_turn(flight, most):
    return turns(flight) < most + 1


def is_axis(name):
    return lambda result, values: name in result.dims and result[name].values.tolist() == values


def steps_by(name):
    def holds(result, days):
        steps = np.diff(result[name].values)
        return (steps / DAY if steps.dtype.kind == "m" else steps)[0] == pytest.approx(days)

    return holds


def shifted(key, measure, step):
    """A later window, wide enough to hold points of a grid."""
    return Case(key, lambda r: [measure(r) + n * step for n in (30, 70)], within(measure))


def ballistic_cases():
    return [
        Case("departure.body", "venus", meets(0)),
        Case("arrival.body", "venus", meets(-1)),
        shifted("departure.date", date_of(0), DAY),
        shifted("arrival.date", date_of(-1), DAY),
        shifted("arrival.duration_days", days_between(-2, -1), 1),
        Case("model.max_revolutions", 0, under_a_turn),
        Case("model.perturbers", ["jupiter"]),
        Case("model.min_sun_distance_au", 0.9),
        moves("model.orbits", "nbody", "delta_v_km_s", whole=False),
        moves("departure.parking_altitude_km", 400, "delta_v_km_s", whole=False),
        moves(
            "arrival.parking_altitude_km", 400, "delta_v_km_s", (("arrival.body", "mars"),), False
        ),
        moves("sweep.departure_step_days", 7, "delta_v_km_s", whole=False),
        moves("sweep.duration_step_days", 7, "delta_v_km_s", whole=False),
    ]


def onward_ratio(flight):
    burns = flight["event_delta_v_km_s"].values
    return burns[2:].sum() / burns[:2].sum()


ASSUMED = {
    "albedo": (0.2, "radius_m"),
    "density_g_cm3": (2, "mass_kg"),
    "water_fraction": (0.1, "water_m3"),
    "mining_depth_m": (5, "water_m3"),
    "tank_m3": (100, "refills"),
    "refill_weight": (10, "score"),
    "launch_km_s": (5, "payload_fraction"),
    "stages": (4, "payload_fraction"),
    "exhaust_speed_km_s": (5, "payload_fraction"),
    "stage_fraction": (0.05, "payload_fraction"),
}
FILTERED = {
    "a_au": [0.9, 1.0],
    "e": [0.1, 0.2],
    "i_deg": [1, 2],
    "perihelion_au": [0.5, 0.6],
    "aphelion_au": [1.2, 1.3],
    "ascending_node_au": [0.9, 1.0],
    "descending_node_au": [0.9, 1.0],
    "h_mag": [20, 21],
    "diameter_km": [1, 2],
    "moid_au": [0, 0.01],
    "uncertainty": [0, 2],
    "delta_v_km_s": [4, 5],
}


def column_within(*names):
    def holds(table, ends):
        inside = [(table[name] >= ends[0]) & (table[name] <= ends[1]) for name in names]
        return table.sizes["asteroid"] and np.any(inside, axis=0).all()

    return holds


def count(dim):
    return lambda result, size: result.sizes.get(dim) == size


def rows_cases():
    by_filter = (("asteroids", None), ("filter", {"name_contains": "2000 SG"}))
    return [
        Case("asteroids", ["2000 SG344", "Apophis"], lambda r, _: r.sizes["asteroid"] == 2),
        Case("filter.limit", 1, count("asteroid"), by_filter),
        Case("filter.descending", True, given=by_filter),
    ]


STAYING = (("stay", {"duration_days": 3}),)
LIT = (("stay", {"duration_days": 3, "area_m2": 1, "mass_kg": 2000}),)
HALO = (("system.secondary", "earth"), ("family", "halo"), ("amplitude_km", 200_000))
NOT_FLYING = [
    Case("model.perturbers", ["jupiter"]),
    Case("model.max_revolutions", 1),
    Case("model.min_sun_distance_au", 0.9),
]
PARKING = [
    *NOT_FLYING,
    Case("amplitude_km", 2.5, near(number("amplitude_km"))),
    moves("system.secondary", "Ryugu", "period_days"),
    moves(
        "system.primary",
        "earth",
        "period_days",
        (
            (
                "system",
                {"secondary_gm_km3_s2": 5e-9, "distance_km": 1e7, "secondary_radius_km": 0.2},
            ),
        ),
    ),
    moves("system.primary_gm_km3_s2", 2e11, "period_days"),
    moves("system.secondary_gm_km3_s2", 1e-8, "period_days"),
    moves("system.mass_ratio", 1e-19, "period_days"),
    moves("system.distance_km", 1e8, "period_days"),
    Case("system.secondary_radius_km", 3.5),
    Case("system.eccentricity", 0.5),
    moves("system.eccentricity", 0.5, "stay_position_km", STAYING),
    Case("stay.duration_days", 2, near(number("survived_days")), STAYING),
    moves("stay.date", "2030-01-01", "stay_position_km", STAYING),
    moves("stay.area_m2", 2, "stay_position_km", LIT),
    moves("stay.mass_kg", 1000, "stay_position_km", LIT),
    moves("stay.reflectivity", 0.9, "stay_position_km", LIT),
    Case("stay.reflectivity", 0.9, given=STAYING),
]
MANIFOLDS, SECTION = (*HALO, ("manifolds", {"points": 2})), (("section", {"neighbours": 2}),)
WINDOWS = (
    ("departure.date", ["2027-12-01", "2027-12-13"]),
    ("arrival.duration_days", [600, 612]),
    ("sweep", {"departure_step_days": 12, "duration_step_days": 12}),
)
HIT_WINDOWS = (
    ("departure.date", ["2027-04-21", "2027-04-27"]),
    ("arrival", {"date": ["2027-12-29", "2028-01-04"], "duration_days": None}),
    ("sweep", {"departure_step_days": 6, "arrival_step_days": 6}),
)
SWEPT = {
    "mass_kg": [18, 20],
    "thrust_n": [0.001, 0.002],
    "isp_s": [1500, 3000],
    "vinf_max_km_s": [0.1, 0.2],
    "lead_au": [-0.02, 0.01],
}


def sweeps(name):
    def holds(result, values):
        return is_axis(name)(result, values) and np.ptp(result["final_mass_kg"].values) > 1e-3

    return holds


def whole(cases):
    return [case._replace(whole=True) for case in cases]


def search_cases():
    """Jupiter is too far for these dates, so none of them solves an assist."""
    far = (("search", {"assists": ["jupiter"], "max_assists": 1}),)

    def is_untried(result, _):
        return result["route_status"].values[1] == "pending"

    return [
        Case("search.assists", ["saturn"], lambda r, _: "Saturn" in r["route"], far),
        Case("search.max_assists", 2, lambda r, _: "Jupiter-Jupiter" in r["route"], far),
        Case("search.time_limit_s", 1e-6, is_untried, far),
    ]


CASES = {
    "transfer": [
        *powered_cases("transfer"),
        *transfer_cases(),
        *rule_cases(),
        speed_case(INTERCEPT),
        coast_case("via.coast_days", 1, ASSIST),
        Case("via.mass_change_kg", -3, near(gain_kg), STAY),
        Case(
            "arrival.entry_speed_max_km_s",
            lambda flight: (entry_km_s(flight) + 11.0719) / 2,
            at_most(entry_km_s),
            HOMEWARD,
        ),
        Case(
            "model.min_sun_distance_au",
            lambda flight: nearest_au(flight) + 0.002,
            lambda flight, least: nearest_au(flight) > least - 2e-4,
        ),
        Case("departure.declination_max_deg", 9, given=(("departure.vinf_max_km_s", 0),)),
        Case("arrival.body", "earth-moon", meets(-1)),
        *whole(search_cases()),
        Case("method", "direct", is_direct),
        Case("model.max_revolutions", 0, under_a_turn, may_fail=True),
        Case(
            "objective",
            "time",
            lambda flight, _: (thrust_n(flight) > 0).all(),
            (("arrival.duration_days", [100, 600]),),
        ),
        Case(
            "spacecraft.propellant_kg",
            lambda flight: 0.9 * float(flight["propellant_kg"]),
            at_most(number("propellant_kg")),
            (*INTERCEPT, ("objective", "momentum")),
        ),
        Case(
            "spacecraft.preset",
            "cubesat",
            lambda flight, _: peak_n(flight) <= 0.9 * 0.00125 * (1 + 1e-6),
        ),
    ],
    "thruster": [
        *(moves(f"spacecraft.{key}", value, "final_mass_kg") for key, value in HARDWARE.items()),
        moves("spacecraft.thruster_count", 2, "final_mass_kg", (("spacecraft.array_kw", 0.2),)),
        Case(
            "departure.launcher",
            "Falcon 9 RTLS",
            lambda f, _: vinf_km_s(f) > 0.31,
            (("departure.vinf_max_km_s", None),),
        ),
        *whole(
            [
                Case("sweep.array_kw", [0.06, 0.09], sweeps("array_kw")),
                Case(
                    "sweep.thruster_count",
                    [1, 2],
                    sweeps("thruster_count"),
                    (("spacecraft.array_kw", 0.2),),
                ),
            ]
        ),
    ],
    "sweep": [
        *powered_cases("sweep"),
        *transfer_cases(),
        Case("method", "direct", is_direct),
        *whole(
            [
                Case("sweep.departure_step_days", 6, steps_by("departure"), WINDOWS),
                Case("sweep.duration_step_days", 6, steps_by("duration_days"), WINDOWS),
                *(Case(f"sweep.{name}", values, sweeps(name)) for name, values in SWEPT.items()),
            ]
        ),
    ],
    "survey": [
        *powered_cases("survey"),
        *transfer_cases(),
        Case("method", "direct", is_direct),
        *rule_cases(),
        speed_case(INTERCEPT),
        Case("arrival.entry_speed_max_km_s", 12),
        Case("arrival.body", "Apophis"),
        Case("sweep", {}),
        *whole(rows_cases()),
        Case("screening.margin", 0.01, lambda r, _: r["status"] == "screened out", whole=True),
        Case(
            "screening.limit",
            1,
            lambda table, most: (table["status"] == "solved").sum() == most,
            (("asteroids", ["2000 SG344", "Apophis"]), ("spacecraft.thrust_n", 0.005)),
            whole=True,
        ),
    ],
    "tour": [
        Case("spacecraft.mass_kg", 20, near(first_kg)),
        moves("spacecraft.power", "constant", "final_mass_kg"),
        Case("spacecraft.propellant_kg", 0.5, at_most(number("propellant_kg")), may_fail=True),
        later("departure.date", date_of(0)),
        Case("departure.vinf_max_km_s", 0.3, near(vinf_km_s)),
        later("arrival.duration_days", DURATION, step=1),
        Case("arrival.match", "intercept", lambda flight, _: arrival_km_s(flight) > 0.1),
        coast_case("departure.coast_days", 0),
        coast_case("arrival.coast_days", -1),
        Case("flybys", 2, near(number("flyby_count"))),
        Case("flyby_speed_max_km_s", lambda f: 0.8 * flyby_km_s(f), at_most(flyby_km_s)),
        Case("require", lambda result: result["alternative_bodies"].values[1, 1], meets(1)),
        Case("asteroids", lambda r: r["alternative_bodies"].values[1, 1], meets(1), UNFILTERED),
        Case("exclude", lambda f: f["event_body"].values[1], lambda f, name: not meets(1)(f, name)),
        Case("filter.h_mag", 17, at_most(lambda flight: float(flight["event_h_mag"][1]))),
        Case("via", ["earth"]),
        Case("method", "direct"),
        Case("search.rounds", 2, near(number("search_rounds"))),
        moves("model.orbits", "nbody", "final_mass_kg", (("filter.h_mag", 17),)),
    ],
    "open tour": [
        moves(f"search.{key}", value, "final_mass_kg")
        for key, value in {"seed": 1, "beam_width": 10}.items()
    ],
    "deflection": [
        *powered_cases("deflection"),
        *rule_cases(),
        speed_case(),
        Case("arrival.entry_speed_max_km_s", 12),
        Case("arrival.body", "mars"),
        Case("arrival.match", "rendezvous"),
        Case("model.orbits", "kepler"),
        Case("method", "direct", is_direct),
        Case("impact.approach", "2029-01-01"),
        moves("impact.asteroid_mass_kg", 4e10, "deflection_km"),
        moves("impact.asteroid_diameter_km", 0.5, "escape_speed_mm_s"),
        Case("clones", 100),
        moves("impact.momentum_factor", 2, "deflection_km"),
        Case(
            "impact.asteroid_mass_range_kg",
            [2e10, 3e10],
            lambda result, ends: result["spread_mass_kg"][[0, -1]].values == pytest.approx(ends),
        ),
        Case(
            "impact.momentum_factor_range",
            [2, 3],
            lambda result, ends: result["spread_momentum_factor"][[0, -1]].values.tolist() == ends,
        ),
        Case(
            "impact.later_years",
            0,
            lambda result, _: not result.sizes["later"],
            (("impact.later_years", 25),),
        ),
        Case("sweep.departure_step_days", 3, steps_by("launch"), HIT_WINDOWS),
        Case("sweep.arrival_step_days", 3, steps_by("impact"), HIT_WINDOWS),
    ],
    "porkchop": [
        *ballistic_cases(),
        Case("arrival.match", "intercept", lambda f, _: f["event_delta_v_km_s"][-1] == 0),
    ],
    "refuel": [
        *ballistic_cases(),
        *whole(rows_cases()),
        shifted("stop.date", date_of(1), DAY),
        shifted("stop.duration_days", days_between(0, 1), 1),
        shifted("stop.stay_days", days_between(1, 2), 1),
        Case("stop.max_onward_ratio", lambda f: 0.9 * onward_ratio(f), at_most(onward_ratio)),
        *(moves(f"assumptions.{key}", *effect) for key, effect in ASSUMED.items()),
    ],
    "periodic_orbit": [
        *PARKING,
        Case("orbits", 3, count("orbit"), (("amplitude_km", [2, 3]),)),
        moves("family", "lyapunov", "period_days", HALO),
        Case("side", "far", lambda result, _: result["position_km"][0, 0, 0] > 0),
        Case("point", "L2", lambda result, _: result["position_km"][0, 0, 0] > 0, HALO),
        Case("method", "swarm", given=HALO),
        moves("seed", 1, "search_error"),
        moves("manifolds.points", 3, "manifold_position_km", MANIFOLDS),
        moves("manifolds.duration_periods", 1, "manifold_position_km", MANIFOLDS),
        Case("section.neighbours", 3, count("neighbour"), SECTION),
        moves("section.spread", 0.1, "section_x_km", SECTION),
        moves("section.duration_periods", 5, "section_x_km", SECTION),
    ],
    "landing": [
        *PARKING,
        Case("radius_km", 0.5, near(lambda result: np.linalg.norm(result["position_km"][0, -1]))),
        Case(
            "sites_deg",
            180,
            lambda result, _: result["position_km"][0, -1, 0] < -0.999 * result["radius_km"],
        ),
        Case(
            "duration_periods",
            [0.1, 0.12],
            within(lambda result: float(result["flight_days"][0] / result["period_days"])),
        ),
        moves("arrival_vinf_km_s", 0.2, "insertion_m_s", (("arrival_vinf_km_s", 0.1),)),
    ],
    "ephemeris": [
        *NOT_FLYING,
        moves("body", "Eros", "position_km"),
        moves("model.orbits", "kepler", "position_km"),
        Case("date", ["2028-02-01", "2028-02-03"], lambda r, _: r.sizes["sample"] == 3),
        Case("step_days", 5, steps_by("date")),
        Case("dates", ["2028-02-01"]),
        *(
            moves(
                f"bodies.mine.{key}", 1e-10, "position_km", (("bodies.mine", OWN), ("body", "mine"))
            )
            for key in ("a1_au_day2", "a2_au_day2", "a3_au_day2")
        ),
        Case("bodies.mine.a2_au_day2", 1e-10, given=(("bodies.mine", OWN), ("model", KEPLER))),
    ],
    "approaches": [
        *NOT_FLYING,
        moves("body", "2000 SG344", "distance_km"),
        moves("model.orbits", "kepler", "distance_km"),
        Case("within_au", 0.01, at_most(lambda result: number("distance_km")(result) / AU_KM)),
        Case("date", ["2029-01-01", "2029-06-01"], lambda r, _: r.sizes["approach"] == 1),
        Case("clones", 100),
        Case("planets", ["moon"], lambda result, _: set(result["approach_to"].values) == {"moon"}),
    ],
    "catalogue": [
        *NOT_FLYING,
        *(Case(f"filter.{key}", ends, column_within(key)) for key, ends in FILTERED.items()),
        Case("filter.node_au", [0.9, 1], column_within("ascending_node_au", "descending_node_au")),
        Case("filter.orbit_class", "aten", lambda r, _: set(r["orbit_class"].values) == {"Aten"}),
        Case("filter.population", "comets", lambda table, _: "1P/Halley" in table["asteroid"]),
        Case("filter.hazardous", True, lambda table, _: table["hazardous"].all()),
        Case("filter.name_contains", "Apophis", lambda table, _: table.sizes["asteroid"] == 1),
        Case("filter.limit", 3, count("asteroid")),
        Case("filter.sort_by", "e", lambda table, _: (np.diff(table["e"]) >= 0).all()),
        Case(
            "filter.descending",
            True,
            lambda table, _: (np.diff(table["e"]) <= 0).all(),
            (("filter.sort_by", "e"),),
        ),
        Case("filter.descending", True),
        Case("bodies", {"mine": OWN}),
    ],
}

# Keys with no case in a study, by their beginnings, and why they need none.
REASONS = {
    ("study", "*"): "it chooses the schema",
    ("catalogue", "*"): "it is where orbits are read: tests/studies/ephemeris/test_ephemeris.py",
    ("vary", "*"): "it only sets other keys: tests/studies/sweep/test_sweep.py",
    ("bodies", "*"): "they define an orbit: tests/mission/parts/test_bodies.py",
    **{
        (key, "transfer survey deflection"): "tests/studies/transfer/test_chemical.py has them"
        for key in ("spacecraft.propulsion", *CHEMICAL_ONLY)
    },
    ("spacecraft.preset", "survey deflection"): "it only fills in other keys, as in a transfer",
    **{
        (f"spacecraft.{key}", "survey deflection"): "every study takes the engine of a transfer"
        for key in ("thruster", *HARDWARE_KEYS)
    },
    ("via.coast_days", "survey"): "its route is built and audited as a transfer's is",
    ("via.mass_change_kg", "survey"): "likewise",
    ("model.min_sun_distance_au", "survey deflection"): "likewise",
    **{
        (key, "tour"): "its route is built and audited as a transfer's is"
        for key in ("spacecraft", "departure", "arrival", "model")
    },
    ("via", "tour"): "the whole table is refused",
    ("search.time_limit_s", "tour"): "tests/studies/tour/test_long_searches.py has it",
    ("search.beams", "tour"): "it counts the beams that are run there",
    ("filter", "survey refuel tour"): "the catalogue's own filter chooses the rows",
    ("sweep", "survey"): "the whole table is refused",
    ("search", "survey"): "likewise",
    ("search.min_altitude_km", "transfer"): "tests/studies/transfer/assists has it",
    ("search.prune", "transfer"): "likewise",
    ("via", "deflection"): "its route is built and audited as a transfer's is",
    ("model.max_revolutions", "survey deflection"): "as for via; the audit holds it",
    ("model.orbits", "catalogue"): "it acts on the ephemeris of a row that is opened",
    ("model.orbits", "periodic_orbit landing"): "it only places the secondary on stay.date",
    ("seed", "approaches deflection"): "tests/studies/approaches/test_uncertainty.py has it",
    ("spin", "landing"): "tests/studies/landing/test_spin.py has its keys",
    ("seed", "landing"): "the descent that its swarm finds should not depend on it",
}


def mission_of(base, given):
    mission = wb.read_mission(BASES[base])
    for key, value in given:
        mission = with_key(mission, key, value)
    return mission


@pytest.mark.parametrize(
    ("base", "case"),
    [
        pytest.param(base, case, id=f"{base}-{case.key}{'' if case.holds else '-named'}")
        for base, cases in CASES.items()
        for case in cases
    ],
)
def test_a_key_binds_or_is_named(base, case):
    mission = mission_of(base, case.given)
    loose = ran(mission.to_toml())
    name = case.key.replace("via.", "via[1].")
    assert f"{name} has no effect" not in loose.attrs["warnings"]
    before = answer(loose, base, case.whole) if case.holds else None
    value = case.value(before) if callable(case.value) else case.value
    try:
        tight = wb.run(with_key(mission, case.key, value), workers=1)
        after = answer(tight, base, case.whole) if case.holds else None
    except (wb.InputError, wb.NoSolution) as error:
        if case.holds and not case.may_fail:
            raise
        assert name in str(error)
        return
    if case.holds is None:
        assert f"{name} has no effect" in tight.attrs["warnings"]
    elif isinstance(case.holds, str):
        old, new = before[case.holds].values, after[case.holds].values
        assert old.shape != new.shape or not np.allclose(old, new, 1e-9, 0, equal_nan=True)
    else:
        assert not case.holds(before, value), "the limit is too loose to change the answer"
        assert case.holds(after, value)


def leaves(study):
    keys = {".".join(path) for path in key_paths(mission_class(study))}
    return {key for key in keys if not any(other.startswith(f"{key}.") for other in keys)}


@pytest.mark.parametrize("study", STUDIES)
def test_every_key_has_a_case_or_a_reason(study):
    bases = [base for base, keys in BASES.items() if keys.get("study", "transfer") == study]
    tested = {case.key for base in bases for case in CASES[base]}
    excused = [key for key, studies in REASONS if studies == "*" or study in studies.split()]
    missing = {
        key
        for key in leaves(study) - tested
        if not any(f"{key}.".startswith(f"{start}.") for start in excused)
    }
    assert not missing
