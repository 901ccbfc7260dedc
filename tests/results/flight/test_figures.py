"""What is reported of a flight, against one that SciPy flew and against astropy's geometry."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.coordinates import ICRS, BarycentricMeanEcliptic, angular_separation
from astropy.coordinates import CartesianRepresentation as Cartesian

import workbench as wb
from tests.plots.printing.proofs import saved
from tests.results.export.reading_back import errors_km, seconds_of
from tests.results.steered_flight import LAUNCH_JD, VINF_KM_S, steered, steered_result, supply_kw
from workbench.kernels.units import AU_KM, G0_M_S2
from workbench.mission.reading import changed
from workbench.results.dataset import warnings_of
from workbench.results.flight.cautions import flight_cautions
from workbench.results.flight.conjunctions import conjunctions, seen_on
from workbench.results.flight.timeline import timeline
from workbench.sky.time import dates_from_jd
from workbench.studies.running import summary


def test_the_delta_v_is_the_integral_of_the_acceleration():
    result, legs_km_s = steered_result(), steered()[2]
    np.testing.assert_allclose(result["leg_delta_v_km_s"], legs_km_s, rtol=1e-6)
    assert result["delta_v_km_s"] == pytest.approx(sum(legs_km_s), rel=1e-6)


def test_an_ideal_engine_follows_the_rocket_equation_and_has_no_thrusters():
    result = wb.run(saved("transfer"))
    craft = wb.read_mission(result).spacecraft
    ratio = craft.mass_kg / float(result["final_mass_kg"])
    assert result["delta_v_km_s"] == pytest.approx(craft.isp_s * G0_M_S2 * np.log(ratio) / 1e3)
    assert np.isnan(result["declination_deg"]) == (result["c3_km2_s2"] < 1e-6)
    assert "isp_s" not in result and "Each thruster" not in summary(result).facts


def test_a_ballistic_leg_costs_the_burns_at_its_ends():
    flight = wb.trajectory(saved("refuel"))
    burns_km_s = flight["event_delta_v_km_s"].values
    np.testing.assert_allclose(flight["leg_delta_v_km_s"], burns_km_s[::2] + burns_km_s[1::2])
    assert timeline(flight)["note"].str.contains("burn").sum() == 4


def test_the_launch_has_the_declination_that_astropy_gives():
    result = steered_result()
    asymptote = BarycentricMeanEcliptic(Cartesian(VINF_KM_S * units.km))
    declination_deg = asymptote.transform_to(ICRS()).dec.deg
    assert result["declination_deg"] == pytest.approx(declination_deg, abs=1e-4)
    assert result["c3_km2_s2"] == pytest.approx(np.dot(VINF_KM_S, VINF_KM_S))


def test_the_earth_sees_the_flight_as_astropy_says():
    result = steered_result()
    earth_km = result["body_position_km"].sel(body="earth").values
    probe, sun = (
        Cartesian(vector.T).represent_as(BarycentricMeanEcliptic().representation_type)
        for vector in (result["position_km"].values[1:] - earth_km[1:], -earth_km[1:])
    )
    angle = angular_separation(probe.lon, probe.lat, sun.lon, sun.lat).to_value(units.deg)
    np.testing.assert_allclose(result["sun_earth_probe_deg"], np.r_[np.nan, angle])
    np.testing.assert_allclose(result["earth_distance_au"][1:], probe.distance / AU_KM)


def test_the_thrusters_share_their_work_and_the_dropped_mass_is_not_propellant():
    result = steered_result()
    burnt_kg = 800 - 50 - float(result["final_mass_kg"])
    assert (result["launch_mass_kg"], result["propellant_kg"]) == (800, pytest.approx(burnt_kg))
    assert result["thruster_throughput_kg"] == pytest.approx(burnt_kg / 2)
    assert result["thruster_hours"] == pytest.approx(24 * 0.9 * (20 + 2 * 130 + 120) / 2)
    facts = summary(result).facts
    assert (facts["Net mass dropped"], facts["Thrusting"]) == ("50 kg", "270.0 days in 2 burns")


def test_the_power_drawn_is_all_there_is_up_to_the_thrusters_greatest():
    result = steered_result()
    running = result["thrusters_running"].values
    available_kw = supply_kw(result["jd_tdb"].values - LAUNCH_JD, result["position_km"].values)
    np.testing.assert_allclose(result["power_available_kw"], available_kw)
    np.testing.assert_allclose(result["power_drawn_kw"], np.minimum(available_kw, 2.6 * running))
    np.testing.assert_array_equal(np.isnan(result["isp_s"]), running == 0)


def test_the_timeline_is_the_plan_that_was_flown(tmp_path):
    wb.export(steered_result(), tmp_path / "events.csv", events=True)
    table = pd.read_csv(tmp_path / "events.csv")
    assert list(zip(table["event"], table["since_launch_days"].round(), strict=True)) == [
        ("launch: Earth", 0),
        ("engine start", 30),
        ("thruster change", 50),
        ("engine stop", 180),
        ("stay: Halfway", 200),
        ("departure: Halfway", 240),
        ("engine start", 260),
        ("engine stop", 380),
        ("solar conjunction", 440),
        ("rendezvous: Goal", 860),
    ]
    assert table["mass_change_kg"].dropna().to_dict() == {4: pytest.approx(-50)}
    assert table["mass_kg"][5] - table["mass_kg"][4] == pytest.approx(-50)
    assert table["note"][2] == "2 running" and "behind the Sun" in table["note"][8]
    with pytest.raises(wb.InputError, match="events: this porkchop result is not one flight"):
        wb.export(saved("porkchop"), tmp_path / "events.csv", events=True)
    with pytest.raises(wb.InputError, match=r"events: .* is a \.csv file"):
        wb.export(steered_result(), tmp_path / "events.pdf", events=True)


def test_a_map_on_real_thrusters_has_the_delta_v_and_the_c3_of_its_flights():
    mission = {
        "spacecraft": {"mass_kg": 900, "thruster": "NSTAR", "array_kw": 4},
        "departure": {"date": "2027-12-27", "launcher": "Falcon 9 RTLS"},
        "arrival": {"body": "2000 SG344", "duration_days": [500, 600]},
        "sweep": {"duration_step_days": 100},
    }
    window = wb.run(mission, workers=1)
    flight = wb.trajectory(window, duration_days=600)
    for name in "delta_v_km_s", "c3_km2_s2":
        assert window[name].values[0, 1] == pytest.approx(float(flight[name]), rel=1e-6)
    found = wb.audit(window.assign(delta_v_km_s=window["delta_v_km_s"] + np.array([0, 0.01])))
    assert [text[:16] for text in found["audit_failure"].values[0]] == ["", "reported delta-v"]


def test_a_long_stay_at_mars_sees_its_conjunction_of_november_2023():
    """Mars passed behind the Sun on 18 November 2023, at 0.1 degrees and 2.53 au."""
    mission = {
        "spacecraft": {"mass_kg": 500, "thrust_n": 0.6, "isp_s": 3000},
        "departure": {"date": "2022-08-01"},
        "via": [{"body": "mars", "date": "2023-07-01", "stay_days": 380}],
        "arrival": {"body": "earth", "date": "2025-06-01"},
    }
    flight = wb.run(mission, workers=1)
    (found,) = conjunctions(flight)
    assert str(dates_from_jd(found.jd)).startswith("2023-11-18") and found.behind_sun
    distance_au, angle_deg = seen_on(flight, np.array([found.first_jd, found.jd, found.last_jd]))
    np.testing.assert_allclose(angle_deg, [3, 0.11, 3], atol=0.02)
    assert distance_au[1] == pytest.approx(2.53, abs=0.01)


@pytest.mark.parametrize("folder", ["format-1", "format-2"])
def test_an_older_result_has_a_timeline_and_so_has_a_slice(folder):
    flight = saved("transfer", folder)
    events = timeline(flight)["event"].tolist()
    assert events[0].startswith("launch") and events[-1].startswith("rendezvous")
    assert f"in {events.count('engine start')} burn" in summary(flight).facts["Thrusting"]
    assert timeline(flight.isel(sample=slice(0, 20)))["event"][0] == events[0]


def test_an_engine_that_runs_through_a_fly_by_is_not_said_to_stop():
    mission = {
        "spacecraft": {"mass_kg": 21, "thrust_n": 0.00125, "isp_s": 2100},
        "departure": {"date": "2027-12-27"},
        "via": [{"body": "2000 SG344", "date": "2028-11-01", "mass_change_kg": -2}],
        "arrival": {"body": "2006 RH120", "duration_days": 600},
    }
    flight = wb.run(mission, workers=1)
    leaving = flight["leg"].values.argmax()
    assert flight["thrust_n"].values[leaving - 1 : leaving + 1].any(axis=1).all()
    (row,) = timeline(flight).query("309.999 < since_launch_days < 310.001").itertuples()
    assert row.event.startswith("fly-by") and row.mass_change_kg == pytest.approx(-2)
    assert float(flight["final_mass_kg"] + flight["propellant_kg"]) == pytest.approx(19)


def test_only_a_light_launch_is_warned_of():
    (warning,) = warnings_of(steered_result())
    assert warning.startswith("Only 800 kg is launched") and "allow 863.5 kg" in warning
    mission, flight, _ = steered()
    full = changed(mission, departure={"launcher": {"mass_kg": [1140, 890, 640]}})
    assert not flight_cautions(full, full.sky(), flight)


def test_sauer_s_fit_beyond_its_range_and_a_hot_stay_are_warned_of():
    mission, flight, _ = steered()
    mission = changed(mission, spacecraft={"power": "sauer"})
    assert "sauer" not in "".join(flight_cautions(mission, mission.sky(), flight))
    far = replace(flight, legs=[replace(leg, states=4 * leg.states) for leg in flight.legs])
    assert "from 3.93 to 6.8" in flight_cautions(mission, mission.sky(), far)[-1]
    cool = changed(mission, model={"min_sun_distance_au": 0.95})
    cool = cool.model_copy(update={"via": [cool.via[0].model_copy(update={"body": "venus"})]})
    assert "Venus takes the spacecraft to 0.7" in flight_cautions(cool, cool.sky(), flight)[-1]


def test_exports_follow_the_thrusters_between_samples(tmp_path):
    """Every other sample is left out of the file, and read back from it."""
    result = steered_result()
    jd = result["jd_tdb"].values
    inner = np.r_[False, (np.diff(jd)[1:] < 9) & (np.diff(jd)[:-1] < 9), False]
    inner[1:-1] &= (np.diff(jd)[1:] > 0) & (np.diff(jd)[:-1] > 0)
    left_out = inner & (np.arange(len(jd)) % 2 == 1)
    thinned = result.isel(sample=~left_out)
    del thinned.attrs["flight_samples"]
    seconds, true_km = seconds_of(result)[left_out], result["position_km"].values[left_out]
    assert max(errors_km(thinned, tmp_path, seconds, true_km, 5)) < 0.2
    with pytest.raises(wb.InputError, match="cannot be followed"):
        wb.export(thinned.assign(isp_s=thinned["isp_s"] / 10), tmp_path / "wrong.oem")
    wb.export(result, tmp_path / "flight.csv")
    table = pd.read_csv(tmp_path / "flight.csv")
    np.testing.assert_allclose(table["isp_s"], result["isp_s"])


def test_an_assist_outside_the_sphere_of_influence_is_warned_of():
    mission = {
        "spacecraft": "smallsat",
        "departure": {"body": "L5", "date": ["2027-01-01", "2028-01-01"]},
        "arrival": {"body": "2000 SG344", "duration_days": [600, 1100]},
    }
    for altitude_km, is_outside in ((8e5, False), (1.2e6, True)):  # the Earth's is 925,000 km
        flight = wb.run(mission | {"via": [{"body": "earth", "min_altitude_km": altitude_km}]})
        assert ("outside the sphere of influence" in flight.attrs["warnings"]) == is_outside


def test_the_summary_names_the_limits_that_hold_a_flight_back():
    def solved(days, **departure):
        keys = {"spacecraft": "smallsat", "departure": departure}
        flight = wb.run(keys | {"arrival": {"body": "Apophis", "duration_days": days}})
        return float(flight["final_mass_kg"]), summary(flight).facts.get("At a limit")

    year = ["2029-05-01", "2029-09-01"]
    held_kg, limits = solved([400, 800], date=year, vinf_max_km_s=1.5)
    assert limits == "the longest arrival.duration_days, departure.vinf_max_km_s"
    assert solved([400, 830], date=year, vinf_max_km_s=1.5)[0] > held_kg
    assert solved(800, date="2029-07-09")[1] is None
    assert solved(800, date="2029-04-09", launcher="Falcon 9 ASDS")[1].endswith("highest C3")
