"""A sweep gives at each point what that mission gives alone, in every study."""

import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.mission.reading import STUDIES
from workbench.studies.running import summary

EXAMPLES = Path(__file__).parents[3] / "examples"
CUBESAT = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.00125, "isp_s": 2100},
    "departure": {"date": "2027-12-27"},
    "arrival": {"body": "2000 SG344", "duration_days": 600},
}
IMPACTOR = {
    "study": "deflection",
    "spacecraft": {"mass_kg": 1000, "thrust_n": 0},
    "departure": {"date": "2026-01-01", "vinf_max_km_s": 20},
    "arrival": {"body": "Apophis", "date": "2027-02-05"},
    "impact": {"approach": "2029-04-13", "asteroid_mass_kg": 2.1e10, "later_years": 0},
}
PORKCHOP = {
    "study": "porkchop",
    "departure": {"date": ["2035-05-01", "2035-08-01"]},
    "arrival": {"body": "mars", "duration_days": [150, 250]},
}
SURVEY = CUBESAT | {
    "study": "survey",
    "asteroids": ["2000 SG344", "Eros"],
    "arrival": {"duration_days": 600},
}
MOON = {"system": {"primary": "earth", "secondary": "moon"}}


def example(name, **changes):
    return wb.read_mission(EXAMPLES / f"{name}.toml").to_mapping() | changes


# A mission, a key and two values, then the variable that is compared and how it is reduced.
CASES = {
    "transfer": (CUBESAT, "spacecraft.isp_s", [1500, 3000], "final_mass_kg", max),
    "survey": (SURVEY, "spacecraft.mass_kg", [18, 21], "final_mass_kg", max),
    "tour": (example("tour", flybys=1), "spacecraft.isp_s", [2000, 2500], "final_mass_kg", max),
    "deflection": (IMPACTOR, "spacecraft.mass_kg", [500, 1000], "deflection_km", max),
    "porkchop": (PORKCHOP, "departure.date", ["2035-06-01", "2035-07-01"], "delta_v_km_s", min),
    "refuel": (example("refuel-to-mars"), "stop.max_onward_ratio", [0.5, 1], "outbound_km_s", min),
    "periodic_orbit": (
        {"study": "periodic_orbit", "amplitude_km": 1e4, **MOON},
        "amplitude_km",
        [1e4, 2e4],
        "period_days",
        max,
    ),
    "landing": (example("landing", sites_deg=[0]), "sites_deg", [0, 90], "delta_v_m_s", min),
    "ephemeris": (
        {"study": "ephemeris", "body": "Eros", "date": "2030-01-01"},
        "date",
        ["2030-01-01", "2031-01-01"],
        "earth_distance_au",
        min,
    ),
    "approaches": (
        {"study": "approaches", "body": "Apophis", "date": ["2028-01-01", "2030-01-01"]},
        "within_au",
        [0.01, 0.5],
        "distance_km",
        min,
    ),
}


def alone(keys, dotted, value):
    table, _, name = dotted.rpartition(".")
    return wb.run(keys | ({table: keys.get(table, {}) | {name: value}} if table else {name: value}))


@pytest.fixture(scope="module")
def engines():
    return wb.run(CUBESAT | {"vary": {"thrust_n": [0.001, 0.0015, 0.002], "isp_s": [1500, 3000]}})


def test_every_study_is_tried():
    assert {*CASES, "catalogue"} == set(STUDIES)


@pytest.mark.parametrize("study", CASES)
def test_a_point_is_what_its_mission_gives_alone(study, tmp_path):
    keys, dotted, values, variable, best = CASES[study]
    sweep = wb.run(keys | {"vary": {dotted: values}})
    assert sweep[variable].dims == (dotted.replace(".", "_"),)
    single = np.ravel(alone(keys, dotted, values[1])[variable].values)
    assert float(sweep[variable][1]) == pytest.approx(best(single[np.isfinite(single)]), rel=1e-9)
    assert all({"units", "long_name"} <= set(each.attrs) for each in sweep.variables.values())
    assert len(summary(sweep).tables["Points"]) == 2 and wb.plot(sweep)
    assert "Solved again" not in wb.trajectory(sweep).attrs["warnings"]
    wb.save(sweep, tmp_path / "sweep.nc")
    assert wb.load(tmp_path / "sweep.nc").identical(sweep)


def test_a_catalogue_is_counted():
    sweep = wb.run({"study": "catalogue", "vary": {"filter.h_mag": [12, 14]}})
    assert list(sweep.asteroids) == [len(wb.asteroids(h_mag=limit)) for limit in (12, 14)]
    assert wb.trajectory(sweep).sizes["asteroid"] == sweep.asteroids[1]


def test_a_coasting_impactor_deflects_in_proportion_to_its_mass():
    sweep = wb.run(IMPACTOR | {"sweep": {"mass_kg": [500, 1000, 2000]}})
    per_kg = (sweep.deflection_km / sweep.spacecraft_mass_kg).values
    assert per_kg == pytest.approx(per_kg[0], rel=2e-2) and per_kg[0] != 0


def test_more_thrust_or_impulse_never_delivers_less(engines):
    assert all((engines.final_mass_kg.diff(name) > 0).all() for name in engines.dims)


def test_a_point_opens_by_any_name_of_its_keys(engines):
    expected = float(engines.final_mass_kg[1, 0])
    for selection in (
        {"thrust_n": 0.0015, "isp_s": 1500},
        {"spacecraft_thrust_n": 0.0015, "spacecraft.isp_s": 1500},
    ):
        flight = wb.trajectory(engines, **selection)
        assert float(flight.final_mass_kg) == expected and not wb.read_mission(flight).vary
    assert wb.trajectory(engines).final_mass_kg == engines.final_mass_kg.max()
    assert (
        wb.trajectory(engines.isel(spacecraft_isp_s=0), thrust_n=0.0015).final_mass_kg == expected
    )
    with pytest.raises(wb.InputError, match="off the map"):
        wb.trajectory(engines, thrust_n=1)
    with pytest.raises(wb.InputError, match=r"^thrust: .* are spacecraft_thrust_n"):
        wb.trajectory(engines, thrust=1)


def test_other_arguments_choose_within_the_point():
    sweep = wb.run(PORKCHOP | {"vary": {"departure.date": ["2035-06-01", "2035-07-01"]}})
    flight = wb.trajectory(sweep, departure="2035-06-01", duration_days=160)
    assert str(flight.arrival.values)[:10] == "2035-11-08"


def test_the_audit_and_an_opened_point_see_a_figure_that_was_changed(engines):
    assert wb.audit(engines).passed
    forged = engines.assign(
        final_mass_kg=engines.final_mass_kg.copy(data=engines.final_mass_kg + 1)
    )
    assert not wb.audit(forged).passed
    assert "run the sweep again" in wb.trajectory(forged).attrs["warnings"]


def test_points_that_fail_say_why_and_spoil_no_other():
    sweep = wb.run(CUBESAT | {"vary": {"propellant_kg": [0.1, 2, 30]}})
    assert list(sweep.status) == ["over budget", "solved", "refused"]
    assert np.isfinite(sweep.final_mass_kg).values.tolist() == [False, True, False]
    assert "the tank holds 0.1" in sweep.note.values[0]
    assert "Points not solved: 2" in sweep.attrs["warnings"]
    with pytest.raises(wb.NoSolution, match="the tank holds") as failure:
        wb.trajectory(sweep, propellant_kg=0.1)
    assert failure.value.status == "over budget"


def test_a_fault_of_every_point_is_the_missions_own():
    keys = CUBESAT | {"arrival": {"body": "No such rock", "duration_days": 600}}
    with pytest.raises(wb.InputError, match=r"^arrival\.body"):
        wb.run(keys | {"vary": {"isp_s": [1500, 3000]}})


def test_a_body_of_ones_own_is_varied_when_opened_too():
    rock = {"epoch_jd_tdb": 2462502.5, "a_au": 1.5, "e": 0, "i_deg": 0, "node_deg": 0}
    rock |= {"peri_deg": 0, "mean_anomaly_deg": 0}
    keys = {"study": "ephemeris", "body": "Rock", "date": 2462502.5, "bodies": {"Rock": rock}}
    sweep = wb.run(keys | {"vary": {"bodies.Rock.a_au": [2, 3]}})
    assert sweep.sun_distance_au.values == pytest.approx([2, 3])
    assert wb.trajectory(sweep, a_au=3).sun_distance_au.values == pytest.approx([3])


def test_it_is_the_same_on_one_core_when_run_again_and_when_resumed(engines, tmp_path):
    assert wb.run(engines, workers=1).identical(engines)
    stop, partials = threading.Event(), []

    def progress(state):
        if state.done == 3:
            partials.append(state.partial())
            stop.set()

    with pytest.raises(wb.Stopped):
        wb.run(engines, workers=1, progress=progress, stop=stop, checkpoint=tmp_path / "saved")
    assert list(partials[0].status.values.flat) == ["solved"] * 3 + ["pending"] * 3
    assert any((tmp_path / "saved").iterdir())
    assert wb.run(engines, checkpoint=tmp_path / "saved").identical(engines)


def test_the_csv_has_a_row_for_each_point(engines, tmp_path):
    wb.export(engines, tmp_path / "engines.csv")
    table = pd.read_csv(tmp_path / "engines.csv")
    assert table.spacecraft_isp_s.tolist() == [1500, 3000] * 3
    assert table.final_mass_kg.values == pytest.approx(engines.final_mass_kg.values.ravel())


def test_the_figure_has_a_line_for_each_value_of_the_second_key(engines):
    (axes,) = wb.figure(engines).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Thrust (N)", "Final mass (kg)")
    drawn = [line.get_ydata() for line in axes.lines if line.get_linestyle() != "None"]
    assert np.array(drawn) == pytest.approx(engines.final_mass_kg.values.T)


def test_a_view_opens_the_best_point_and_then_any_other(engines):
    view = wb.widgets.ResultView(engines)
    assert view.flight.final_mass_kg == engines.final_mass_kg.max()
    view.selection = {"spacecraft_thrust_n": 0.001, "spacecraft_isp_s": 1500}
    assert view.flight.final_mass_kg == engines.final_mass_kg[0, 0]
    view.close()


def test_a_form_takes_the_table_as_text_and_shows_it_again():
    form = wb.widgets.MissionForm(CUBESAT)
    form.update(
        {"vary": 'isp_s = { from = 1e3, to = 2e3, count = 2 }\n"departure.date[1]" = 2027-1-1'}
    )
    mission = form.mission
    assert list(mission.vary) == ["spacecraft.isp_s", "departure.date[1]"]
    form.update({"vary": "isp_s = [-1]"})
    assert form.mission is None and "out of range" in form.error
    form.mission = mission
    assert form.mission == mission
    form.close()
