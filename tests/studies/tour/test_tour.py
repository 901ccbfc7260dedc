"""Tours against planted answers, against transfers stated by hand, and against their own rules."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from tests.studies.tour.missions import ON_THE_WAY, OPEN_ENDED, passed, varied
from workbench.kernels.units import AU_KM
from workbench.sky.frames import STATE_KM
from workbench.sky.planets import EARTH_MOON
from workbench.sky.small_bodies.motion import KeplerBody
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.time import time_from_jd
from workbench.studies.running import summary
from workbench.studies.tour import study

START_JD = 2462502.5  # 2030-01-01


def own_body(jd, state_km):
    position_km, velocity_km_s = np.split(state_km, 2)
    return {"epoch_jd_tdb": jd, "position_km": [*position_km], "velocity_km_s": [*velocity_km_s]}


@pytest.mark.parametrize("flybys", [8, None])
def test_bodies_planted_beside_a_coast_are_found_among_decoys(flybys):
    random, start = np.random.default_rng(3), EARTH_MOON.state(time_from_jd(START_JD))
    home, bodies = KeplerBody(Orbit("home", START_JD, tuple(start), "test")), {}
    planted_jd = START_JD + 70 * np.arange(1, 9) + random.uniform(-20, 20, 8)
    for n, jd in enumerate([*planted_jd, *START_JD + random.uniform(0, 640, 60)]):
        miss_km = 20_000 if n < 8 else 0.3 * AU_KM
        offset = random.normal(size=6) * np.repeat([miss_km, 4.0], 3)
        bodies[f"rock {n}"] = own_body(jd, home.state(time_from_jd(jd)) * STATE_KM + offset)
    ends = {name: own_body(START_JD, start * STATE_KM) for name in ("home", "goal")}
    ends["goal"]["position_km"][2] += 50_000
    result = wb.run(
        varied(
            ON_THE_WAY,
            flybys=flybys,
            filter=None,
            asteroids=list(bodies),
            bodies=bodies | ends,
            departure={"body": "home", "date": "2030-01-01"},
            arrival={"body": "goal", "duration_days": 640},
        )
    )
    assert passed(result) == [f"rock {n}" for n in range(8)]
    np.testing.assert_allclose(result["event_jd_tdb"][1:-1], planted_jd, atol=0.5)
    assert result["propellant_kg"] < 0.2


def test_no_candidate_stated_by_hand_beats_the_tour(on_the_way):
    """The rival is the transfer study's own search, on the likeliest candidates."""
    transfer = {key: ON_THE_WAY[key] for key in ("spacecraft", "departure", "arrival", "model")}
    names = on_the_way["alternative_bodies"].values[:3, 1]
    by_hand_kg = [float(wb.run(transfer | {"via": [name]})["final_mass_kg"]) for name in names]
    assert by_hand_kg[0] == pytest.approx(float(on_the_way["final_mass_kg"]), abs=1e-5)
    assert max(by_hand_kg) == by_hand_kg[0]
    direct_kg = float(wb.run(transfer)["final_mass_kg"])
    assert float(on_the_way["direct_final_mass_kg"]) == pytest.approx(direct_kg, abs=1e-6)
    assert direct_kg > by_hand_kg[0]


def test_a_saved_tour_opens_its_alternatives_and_runs_again(on_the_way, tmp_path):
    wb.save(on_the_way, tmp_path / "tour.nc")
    loaded = wb.load(tmp_path / "tour.nc")
    masses_kg = loaded["alternative_final_mass_kg"].values
    assert len(masses_kg) > 2 and (np.diff(masses_kg) <= 0).all()
    third = wb.trajectory(loaded, alternative=2)
    assert float(third["final_mass_kg"]) == pytest.approx(masses_kg[2], rel=1e-9)
    assert passed(third) == [loaded["alternative_bodies"].values[2, 1]]
    assert wb.audit(loaded)["passed"] and wb.audit(third)["passed"]
    assert "Cost of the fly-bys" in summary(third).facts
    again = wb.run(loaded)
    assert again["final_mass_kg"] == loaded["final_mass_kg"]
    assert again.attrs["warnings"] == loaded.attrs["warnings"]


def test_a_tour_exports_as_any_trajectory(on_the_way, tmp_path):
    for suffix in ("csv", "oem"):
        wb.export(on_the_way, tmp_path / f"tour.{suffix}")
    wb.report(on_the_way, tmp_path / "tour.html")
    assert len(pd.read_csv(tmp_path / "tour.csv", comment="#")) == on_the_way.sizes["sample"]
    assert (tmp_path / "tour.oem").read_text().count("META_START") >= 2
    assert passed(on_the_way)[0] in (tmp_path / "tour.html").read_text("utf-8")
    with pytest.raises(wb.InputError, match="cross_check takes a transfer"):
        wb.cross_check(on_the_way)


def test_as_many_as_possible_is_no_fewer_than_a_count_and_fewer_keep_more_mass():
    most = wb.run(OPEN_ENDED)
    assert most["flyby_count"] == len(passed(most)) == len(set(passed(most))) > 5
    assert most["propellant_kg"] <= 70 and most["duration_days"] <= 550 + 1e-6
    assert most["event_kind"].values[-1] == "rendezvous" and most["event_vinf_km_s"][-1] < 1e-5
    fewer = wb.run(varied(OPEN_ENDED, flybys=4))
    assert fewer["flyby_count"] == 4 and fewer["final_mass_kg"] > most["final_mass_kg"]


def test_a_tour_may_end_in_a_flyby_which_is_not_counted():
    result = wb.run(varied(OPEN_ENDED, flybys=3, arrival={"match": "intercept"}))
    kinds = result["event_kind"].values.tolist()
    assert kinds == ["departure", *["fly-by"] * 3, "intercept"] and result["flyby_count"] == 3
    assert result["event_vinf_km_s"][-1] > 0.1 and result["duration_days"] >= 100 - 1e-6


def test_a_tour_may_return_to_the_earth_within_an_entry_speed():
    home = {"body": "earth", "entry_speed_max_km_s": 11.3}
    result = wb.run(varied(OPEN_ENDED, flybys=2, arrival=home, departure={"date": "2030-01-01"}))
    assert result["event_body"].values[-1] == "earth" and result["entry_speed_km_s"] < 11.3 + 1e-6


def test_a_candidate_that_cannot_be_followed_is_passed_over(on_the_way):
    """The bundled orbit of 2015 FF415 strikes the Earth in 2017."""
    names = [*passed(on_the_way), "2015 FF415"]
    result = wb.run(varied(ON_THE_WAY, filter=None, asteroids=names, model={"orbits": "nbody"}))
    assert passed(result) == names[:1]


def test_a_speed_limit_binds_within_a_flyby(on_the_way):
    most_km_s = float(on_the_way["event_vinf_km_s"][1]) - 0.05
    slowed = wb.run(
        varied(
            ON_THE_WAY, filter=None, asteroids=passed(on_the_way), flyby_speed_max_km_s=most_km_s
        )
    )
    assert float(slowed["event_vinf_km_s"][1]) == pytest.approx(most_km_s, abs=1e-6)
    assert slowed["final_mass_kg"] < on_the_way["final_mass_kg"]
    assert slowed["residual"].max() < 1e-4


def test_a_required_body_need_not_pass_the_filter(on_the_way):
    wanted = on_the_way["alternative_bodies"].values[2, 1]
    result = wb.run(varied(ON_THE_WAY, require=wanted, filter={"h_mag": 14}))
    assert passed(result) == [wanted]


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"flybys": 2}, "flybys"),
        ({"require": ["Eros"]}, "require"),
        ({"flyby_speed_max_km_s": 0.5}, "flyby_speed_max_km_s"),
        ({"exclude": None}, "exclude"),
    ],
)
def test_the_audit_holds_a_tour_to_its_rules(on_the_way, changes, key):
    changes = {"exclude": passed(on_the_way)} if key == "exclude" else changes
    claimed = on_the_way.assign_attrs(mission=varied(ON_THE_WAY, **changes).to_toml())
    assert wb.audit(claimed)["failure"].item().startswith(f"{key}:")


def test_the_audit_catches_a_wrong_count_and_a_wrong_body(on_the_way):
    miscounted = on_the_way.assign(flyby_count=on_the_way["flyby_count"] + 1)
    assert "flyby_count" in wb.audit(miscounted)["failure"].item()
    renamed = on_the_way.copy(deep=True)
    renamed["event_body"].values[1] = "(433) Eros"
    assert not wb.audit(renamed)["passed"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"filter": {"h_mag": 1}}, "filter: no asteroid passes it"),
        ({"filter": None, "asteroids": ["2000 SG344"]}, "asteroids: none is left"),
        ({"require": ["mars"]}, "require: mars is not a small body"),
        ({"exclude": ["Apofis"]}, "exclude: .*Apophis"),
        ({"require": ["Eros"], "exclude": ["433"]}, "exclude: .*required too"),
        ({"require": ["2000 SG344"]}, "require: the tour starts or ends at"),
        ({"require": ["Eros", "Bennu"]}, "flybys: 2 bodies are required"),
        ({"via": ["earth"]}, "via: a tour chooses its own stops"),
        ({"spacecraft": {"propulsion": "chemical", "mass_kg": 9, "isp_s": 300}}, "low thrust"),
        ({"arrival": {"body": "1P/Halley"}}, "arrival.body: a tour runs between prograde"),
        ({"search": {"beam_width": 500_000, "rounds": 1000}}, r"search: .* hours of one core"),
        (
            {"filter": None, "departure": {"date": ["2026-01-01", "2090-01-01"]}},
            r"filter: 40,\d+ candidates over 66 years",
        ),
    ],
)
def test_bad_input_is_refused_before_the_search(changes, words):
    keys = {key: value for key, value in (ON_THE_WAY | changes).items() if value is not None}
    keys["arrival"] = ON_THE_WAY["arrival"] | keys["arrival"]
    with pytest.raises(wb.InputError, match=words):
        wb.run(keys, progress=lambda progress: pytest.fail(progress.label))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flybys": 30}, r"flybys: no tour of 30 .* longest is one of \d \(.+\) that keeps"),
        ({"require": ["Ceres"]}, r"require: .* passes Ceres\. The longest .* one of \d \("),
        ({"filter": None, "asteroids": ["Eros"]}, "asteroids: among 1 candidate"),
        ({"arrival": {"duration_days": 60}}, "No tour can end at 2000 SG344"),
    ],
)
def test_a_tour_that_cannot_be_had_says_what_can(changes, words):
    with pytest.raises(wb.NoSolution, match=words):
        wb.run(varied(ON_THE_WAY, **changes))


def test_a_better_tour_that_does_not_converge_is_told_of(on_the_way, monkeypatch):
    finish = study.flight_of_tour

    def failing(rules, is_exact, task):
        return None if task[1][0].name in passed(on_the_way) else finish(rules, is_exact, task)

    monkeypatch.setattr(study, "flight_of_tour", failing)
    second = wb.run(ON_THE_WAY)
    assert passed(second) == [on_the_way["alternative_bodies"].values[1, 1]]
    assert "A better tour seems to exist" in second.attrs["warnings"]
    assert "A better tour" not in on_the_way.attrs["warnings"]
