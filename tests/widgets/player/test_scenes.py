"""What the browser is sent agrees with the result's samples and with the ephemeris."""

import numpy as np
import pytest

import workbench as wb
from tests.studies.tour.missions import OPEN_ENDED, passed
from tests.widgets.conftest import SAMPLES
from workbench.kernels.units import AU_KM
from workbench.results.dataset import sky_of
from workbench.sky.time import time_from_jd
from workbench.widgets.player.heliocentric import flight_scene
from workbench.widgets.player.opening import can_play, scene_of

PIXEL_AU = 3e-4  # a tenth of a pixel, in a picture 1,000 pixels and 3 au wide


def at(days, values, when):
    """Straight lines between the points, as the script draws them."""
    return np.column_stack([np.interp(when, days, part) for part in np.atleast_2d(values.T)])


def miss(mover, days, places):
    return np.linalg.norm(at(mover.days, mover.places, days) - places, axis=1).max()


@pytest.mark.parametrize(
    "path", sorted(SAMPLES.glob("*/*.nc")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_every_saved_result_plays_or_says_what_to_do(path):
    result = wb.load(path)
    assert can_play(result) == (path.stem != "approaches")
    if not can_play(result):
        with pytest.raises(wb.InputError, match=r"result: .*ephemeris"):
            scene_of(result)
        return
    scene = scene_of(result)
    ends = [day for arc in scene.arcs for day in (arc.first_day, arc.last_day)]
    assert ends[0] == 0 and ends[1:-1:2] == ends[2::2]
    assert ends[-1] == pytest.approx((scene.end - scene.start).total_seconds() / 86400, abs=1e-7)
    for mover in (scene.traveller, *scene.bodies):
        assert np.isfinite(mover.places).all() and (np.diff(mover.days) >= 0).all()


@pytest.mark.parametrize("name", ["transfer", "stopover"])
def test_movers_follow_the_samples_and_the_ephemeris(name, request):
    flight = request.getfixturevalue(name)
    scene, jd = scene_of(flight), flight["jd_tdb"].values
    assert miss(scene.traveller, jd - jd[0], flight["position_km"].values / AU_KM) < 1e-9
    days = np.random.default_rng(1).uniform(0, jd[-1] - jd[0], 300)
    for mover, body in zip(scene.bodies, flight["body"].values, strict=True):
        truth = sky_of(flight).body(body).states(time_from_jd(jd[0] + days))[:, :3]
        assert miss(mover, days, truth) < PIXEL_AU


def test_bodies_keep_to_their_orbits_through_a_long_stay():
    mission = {
        "study": "refuel",
        "filter": {"a_au": [1.0, 1.524], "i_deg": 7, "limit": 1},
        "departure": {"date": ["2035-01-01", "2035-03-01"]},
        "stop": {"duration_days": [200, 220], "stay_days": [400, 420]},
        "arrival": {"body": "mars", "duration_days": [200, 220]},
    }
    flight = wb.trajectory(wb.run(mission))
    scene, start_jd = scene_of(flight), flight["jd_tdb"].values[0]
    assert [arc.kind for arc in scene.arcs] == ["coast", "stay", "coast"]
    days = np.linspace(scene.arcs[1].first_day, scene.arcs[1].last_day, 77)
    for mover, name in ((scene.bodies[0], "earth"), (scene.traveller, flight.attrs["asteroid"])):
        truth = sky_of(flight).body(name).states(time_from_jd(start_jd + days))[:, :3]
        assert miss(mover, days, truth) < PIXEL_AU


def test_arrows_and_readouts_follow_the_thrust(transfer):
    scene, jd, thrust_n = scene_of(transfer), transfer["jd_tdb"].values, transfer["thrust_n"].values
    assert len(scene.arrow_days) > 3
    wanted = at(jd - jd[0], thrust_n, scene.arrow_days) / np.linalg.norm(thrust_n, axis=1).max()
    arrows = at(scene.traveller.days, scene.thrust, scene.arrow_days)
    np.testing.assert_allclose(arrows, wanted, atol=1e-6)
    assert np.linalg.norm(arrows, axis=1).min() > 0.9
    mass, thrust = scene.readouts
    assert mass.values[-1] == float(transfer["final_mass_kg"])
    assert (thrust.unit, thrust.values.max()) == (
        "mN",
        1e3 * np.linalg.norm(thrust_n, axis=1).max(),
    )
    for arc in scene.arcs:
        middle = at(scene.traveller.days, thrust.values, (arc.first_day + arc.last_day) / 2)
        assert (middle.item() > 0) == (arc.kind == "thrust")


def test_burns_turn_one_velocity_into_the_next(stopover):
    marks, velocity = scene_of(stopover).marks, stopover["velocity_km_s"].values
    bodies = stopover["body_velocity_km_s"].values
    assert [mark.name for mark in marks[::3]] == ["Departure: Earth", "Rendezvous: Mars"]
    assert marks[0].details[0] == str(stopover["departure"].values)[:10]
    vinf = stopover["event_vinf_km_s"].values
    np.testing.assert_allclose(bodies[0, 0] + vinf[0] * np.array(marks[0].burn), velocity[0])
    np.testing.assert_allclose(velocity[-1] + vinf[-1] * np.array(marks[-1].burn), bodies[-1, -1])


def test_a_slice_of_a_flight_has_only_its_own_encounters(transfer):
    scene = scene_of(transfer.isel(sample=slice(None, 20, -1)))
    assert [mark.name for mark in scene.marks] == ["Rendezvous: 2000 SG344"]
    assert scene.end == transfer["arrival"].values.item()


def test_an_ephemeris_is_followed_between_samples_that_are_far_apart():
    mission = {"study": "ephemeris", "body": "Phaethon", "date": ["2030-01-01", "2032-01-01"]}
    scene = scene_of(wb.run(mission | {"step_days": 365}))
    daily = wb.run(mission | {"step_days": 1})
    assert float(daily["sun_distance_au"].min()) < 0.15
    assert miss(scene.traveller, np.arange(731), daily["position_km"].values / AU_KM) < 2 * PIXEL_AU


def test_a_landing_waits_in_its_orbit_and_then_descends():
    result = wb.load(SAMPLES / "format-2" / "landing.nc")
    cheapest = int(result["delta_v_m_s"].values.argmin())
    for given, number in ((result, cheapest), (result.isel(site=1 - cheapest), 1 - cheapest)):
        scene, site = scene_of(given), result.isel(site=number)
        days = scene.arcs[1].first_day + site["time_days"].values
        places, size_km = scene.traveller.places, float(result["amplitude_km"])
        assert miss(scene.traveller, days[1:], site["position_km"].values[1:]) < 1e-9 * size_km
        before, after = places[scene.traveller.days == days[0]]
        assert np.linalg.norm(after - before) < 1e-5 * size_km
        assert np.linalg.norm(places[-1]) == pytest.approx(float(result["radius_km"]), rel=1e-4)


def test_results_with_nothing_to_play_are_known_beforehand(transfer):
    sweep = wb.load(SAMPLES / "format-2" / "transfer-sweep.nc")
    spoilt = {
        "nothing in it is solved": sweep.isel(departure=[0], duration_days=[0]),
        "fewer than two dates": transfer.isel(sample=0),
        "missing": transfer.drop_vars("body_position_km"),
        "NaN": transfer.assign(position_km=transfer["position_km"].shift(sample=1)),
        "no rows": wb.load(SAMPLES / "format-2" / "catalogue.nc").isel(asteroid=[]),
    }
    for words, result in spoilt.items():
        assert not can_play(result)
        with pytest.raises(wb.InputError, match=words):
            scene_of(result)
    assert not can_play(None)


def test_each_asteroid_of_a_long_tour_is_shown_as_it_meets_the_spacecraft():
    tour = wb.run(OPEN_ENDED)
    scene = flight_scene(tour)
    assert [mover.name for mover in scene.passing] == passed(tour)
    for mover, mark in zip(scene.passing, scene.marks[1:], strict=False):
        place = [np.interp(mark.day, mover.days, axis) for axis in mover.places.T]
        np.testing.assert_allclose(place, mark.place, atol=1e-6)
        assert mover.days[-1] - mover.days[0] < 0.5 * float(tour["duration_days"])
