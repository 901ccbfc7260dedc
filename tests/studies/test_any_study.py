"""Whatever is asked of a study, it gives a verified result, `NoSolution` or `InputError`."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench as wb
from workbench.solvers.trajectory import ALLOWED_MISS
from workbench.studies.running import summary

ASTEROIDS = st.sampled_from(["2000 SG344", "Apophis", "Eros", "2009 OS5", "Phaethon", "2020 AV2"])
BODIES = ASTEROIDS | st.sampled_from(["earth", "mars", "mercury", "jupiter", "moon", "L4"])
MODELS = st.fixed_dictionaries({"orbits": st.sampled_from(["kepler", "nbody"])})
ALTITUDES = st.none() | st.floats(0, 1e5)


def sizes(least, most):
    """Spread evenly over the powers of ten."""
    return st.floats(math.log(least), math.log(most)).map(math.exp)


def spans(least, most):
    return st.lists(st.floats(least, most), min_size=2, max_size=2).map(sorted)


def windows(widest_days, first=date(2020, 1, 1), last=date(2045, 1, 1)):
    ends = st.tuples(st.dates(first, last), st.integers(0, widest_days))
    return ends.map(lambda drawn: [drawn[0], drawn[0] + timedelta(drawn[1])])


def table(**keys):
    """A key that draws None is left out."""
    strategies = {k: v if isinstance(v, st.SearchStrategy) else st.just(v) for k, v in keys.items()}
    return st.fixed_dictionaries(strategies).map(
        lambda drawn: {key: value for key, value in drawn.items() if value is not None}
    )


def unless_refused(function, *arguments):
    try:
        result = function(*arguments)
    except (wb.NoSolution, wb.InputError) as refusal:
        assert "\n" not in str(refusal) and " nan" not in str(refusal)
        return None
    assert summary(result).facts
    return result


def assert_verified(flight):
    most_km, most_m_s = ALLOWED_MISS[flight.attrs["method"]]
    assert flight["miss_km"] <= most_km and flight["miss_m_s"] <= most_m_s
    assert np.isfinite(flight["position_km"]).all() and (np.diff(flight["jd_tdb"]) >= 0).all()


@settings(max_examples=8)
@given(
    table(
        study="tour",
        flybys=st.none() | st.integers(1, 4),
        spacecraft=table(mass_kg=100, thrust_n=sizes(1e-3, 0.1), isp_s=sizes(800, 5000)),
        filter={"limit": 300},
        departure=table(date=windows(100), vinf_max_km_s=st.none() | st.floats(0, 6)),
        arrival=table(duration_days=spans(30, 500), match=st.none() | st.just("intercept")),
        search={"beam_width": 30, "beams": 1, "rounds": 1},
        model={"orbits": "kepler"},
    )
)
def test_any_tour_is_verified_or_refused(mission):
    if (result := unless_refused(wb.run, mission)) is not None:
        assert_verified(result)
        assert result["flyby_count"] == mission.get("flybys", result.sizes["event"] - 2)


COARSE = {"departure_step_days": 60, "duration_step_days": 70}
# Times round by 0.1 microsecond, which over a flight of one second is 3 mm/s of noise in its cost.
WHOLE_MINUTES = spans(0, 2000).map(lambda span: [round(days * 1440) / 1440 for days in span])


@settings(max_examples=40)
@given(
    table(
        study="porkchop",
        departure=table(body=BODIES, date=windows(800)),
        arrival=table(body=BODIES, duration_days=WHOLE_MINUTES, parking_altitude_km=ALTITUDES),
        sweep=COARSE,
        model=MODELS,
    )
)
def test_the_best_cell_of_any_porkchop_flies_at_its_cost(mission):
    if (result := unless_refused(wb.run, mission)) is None:
        return
    if (flight := unless_refused(wb.trajectory, result)) is not None:
        assert_verified(flight)
        least_km_s = float(result["delta_v_km_s"].min())
        assert float(flight["delta_v_km_s"]) == pytest.approx(least_km_s, rel=1e-6, abs=1e-6)


@settings(max_examples=25)
@given(
    table(
        study="refuel",
        asteroids=st.lists(ASTEROIDS, min_size=1, max_size=2),
        departure=table(date=windows(800), parking_altitude_km=ALTITUDES),
        stop=table(
            duration_days=spans(0, 500), stay_days=spans(0, 100), max_onward_ratio=sizes(0.5, 50)
        ),
        arrival=table(body=BODIES, duration_days=spans(0, 500)),
        sweep=COARSE,
        model=MODELS,
    )
)
def test_the_winner_of_any_refuelling_flies_within_its_ratio(mission):
    if (result := unless_refused(wb.run, mission)) is None:
        return
    assert "failed" not in result["status"]
    if (flight := unless_refused(wb.trajectory, result)) is not None:
        assert_verified(flight)
        outbound, onward = flight["event_delta_v_km_s"].values.reshape(2, 2).sum(axis=1)
        assert outbound == pytest.approx(float(result["outbound_km_s"].min()), rel=1e-6)
        assert onward <= 1.000001 * mission["stop"]["max_onward_ratio"] * outbound


@settings(max_examples=8)
@given(
    table(
        study="survey",
        asteroids=st.lists(ASTEROIDS, min_size=2, max_size=2, unique=True),
        spacecraft=st.sampled_from(["explorer", "smallsat", "cubesat"]),
        departure=table(body=st.sampled_from(["earth", "L5"]), date=windows(300)),
        arrival=table(
            duration_days=spans(200, 900), match=st.sampled_from(["rendezvous", "intercept"])
        ),
        model=MODELS,
    )
)
def test_the_best_row_of_any_survey_flies_within_the_tank(mission):
    result = wb.run(mission)
    assert "failed" not in result["status"]
    flight = unless_refused(wb.trajectory, result)
    assert (flight is not None) == ("solved" in result["status"])
    if flight is not None:
        assert_verified(flight)
        assert flight["propellant_kg"] <= wb.read_mission(mission).spacecraft.propellant_kg


@settings(max_examples=6)
@given(st.dates(date(2026, 1, 1), date(2027, 9, 1)), st.integers(250, 600), sizes(1e3, 1e14))
def test_any_impact_on_apophis_is_flown_and_confirmed(launch, days, mass_kg):
    mission = {
        "study": "deflection",
        "spacecraft": "impactor",
        "departure": {"date": launch, "vinf_max_km_s": 4},
        "arrival": {"body": "Apophis", "duration_days": days},
        "impact": {"asteroid_mass_kg": mass_kg, "approach": "2029-04-13", "later_years": 0},
    }
    if (result := unless_refused(wb.run, mission)) is not None:
        assert_verified(result)
        before_km, after_km = result["approach_distance_km"].values
        assert float(result["deflection_km"]) == pytest.approx(after_km - before_km, abs=1e-6)


@settings(max_examples=25)
@given(sizes(1e-25, 0.5), st.sampled_from(["dro", "lyapunov", "halo"]), sizes(1e-3, 2))
def test_any_periodic_orbit_closes_when_flown_again(mass_ratio, family, hill_share):
    system = {"secondary": "point", "mass_ratio": mass_ratio, "distance_km": 1e8}
    size_km = 1e8 * math.cbrt(mass_ratio) * hill_share * (1 if family == "dro" else 0.15)
    keys = {"study": "periodic_orbit", "system": system, "family": family, "amplitude_km": size_km}
    if (result := unless_refused(wb.run, keys)) is not None:
        orbit = result.isel(orbit=0, sample=0)
        start = np.r_[orbit["position_km"], 1e-3 * orbit["velocity_m_s"]]
        end = wb.three_body(**system).propagate(start, float(orbit["period_days"]))
        assert math.dist(end[:3], start[:3]) < 1e-6 * math.hypot(*start[:3])


@settings(max_examples=25)
@given(BODIES, windows(3000, date(1990, 1, 1), date(2060, 1, 1)), sizes(1e-3, 2), MODELS)
def test_any_approach_is_a_least_distance_of_the_ephemeris(body, window, within_au, model):
    keys = {"body": body, "model": model}
    asked = {"study": "approaches", "date": window, "within_au": within_au}
    result = unless_refused(wb.run, keys | asked)
    if result is not None and result.sizes["approach"]:
        dates = result["date"].values[0] + np.array([-1, 0, 1], "timedelta64[h]")
        around = wb.run(keys | {"study": "ephemeris", "dates": list(dates)})
        distances_au = around["earth_distance_au"].values
        assert distances_au.argmin() == 1 and distances_au[1] <= within_au
        assert 149_597_870.7 * distances_au[1] == pytest.approx(result["distance_km"].values[0])
