"""The audit where users meet it: in each kind of result, and of saved ones."""

import doctest
from pathlib import Path

import numpy as np
import pytest

import workbench as wb
from workbench.mission.reading import changed
from workbench.solvers.verification import tolerances
from workbench.studies import auditing
from workbench.studies.common import low_thrust
from workbench.studies.running import summary

SAMPLES = Path(__file__).parents[1] / "samples" / "format-1"
MAP = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.00125, "isp_s": 2100},
    "departure": {"date": ["2027-12-01", "2027-12-31"]},
    "arrival": {"body": "2000 SG344", "duration_days": [580, 600]},
    "model": {"orbits": "kepler"},
    "sweep": {"departure_step_days": 30, "duration_step_days": 20},
}


def sample(name):
    return wb.load(SAMPLES / f"{name}.nc")


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        ("transfer", "final_mass_kg"),
        ("transfer-alternatives", "propellant_kg"),
        ("transfer-sweep", "final_mass_kg"),
        ("transfer-routes", "final_mass_kg"),
        ("survey", "propellant_kg"),
        ("deflection", "final_mass_kg"),
        ("porkchop", "delta_v_km_s"),
    ],
)
def test_a_released_result_passes_unless_a_figure_is_changed(name, variable):
    assert wb.audit(SAMPLES / f"{name}.nc")["passed"]
    result = sample(name)
    found = wb.audit(result.assign({variable: 1.001 * result[variable]}))
    assert not found["passed"] and "reported" in found["failure"].item()


def test_a_wrong_cell_is_found_among_the_others():
    result = sample("transfer-sweep")
    solved = (result["status"] == "solved").values
    place = tuple(np.argwhere(solved)[-1])
    result["solution_leaving_vinf"].values[place][0, 0] *= 1.001
    ratios = wb.audit(result)["audit_ratio"].values
    assert np.argwhere(ratios > 1).tolist() == [list(place)]
    assert (np.isnan(ratios) == ~solved).all()


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"stop": {"max_onward_ratio": 0.01}}, "stop.max_onward_ratio"),
        ({"stop": {"stay_days": 1}}, "stop.stay_days"),
        ({"stop": {"duration_days": 1}}, "stop.duration_days"),
        ({"stop": {"date": "2100-01-01"}}, "stop.date"),
        ({"arrival": {"duration_days": 1}}, "arrival.duration_days"),
        ({"arrival": {"parking_altitude_km": 9000}}, "reported delta-v"),
    ],
)
def test_a_refuelling_flight_is_held_to_its_mission(changes, check):
    flight = wb.trajectory(sample("refuel"))
    assert wb.audit(flight)["passed"] and "Audited" in summary(flight).facts
    other = flight.assign_attrs(mission=changed(wb.read_mission(flight), **changes).to_toml())
    assert wb.audit(other)["failure"].item().startswith(check)


def test_what_holds_no_flight_is_refused():
    assert wb.audit(sample("refuel"))["passed"]
    with pytest.raises(wb.InputError, match="the landing study has no flight"):
        wb.audit(sample("landing"))
    with pytest.raises(wb.InputError, match=r"only part of a result \(thrust_n\)"):
        wb.audit(sample("transfer").drop_vars("thrust_n"))
    unsolved = sample("transfer-sweep")
    unsolved["status"].values[:] = "over budget"
    with pytest.raises(wb.InputError, match="nothing in it is solved"):
        wb.audit(unsolved)


def test_every_cell_of_a_map_is_audited():
    result = wb.run(MAP, workers=2)
    assert (result["audit_ratio"] <= 1).all()
    assert summary(result).facts["Cells audited"].startswith("4;")
    assert "independent checks passed" in summary(result).facts["Audited"]


def test_cells_of_a_wrong_route_are_not_solved(monkeypatch):
    def stronger(craft, right=low_thrust.canonical_engine_of):
        return right(craft)._replace(thrust=1.01 * right(craft).thrust)

    monkeypatch.setattr(low_thrust, "canonical_engine_of", stronger)
    result = wb.run(MAP, workers=1)
    assert (result["status"] == "did not converge").all() and result["final_mass_kg"].isnull().all()
    assert "spacecraft.thrust_n" in result.attrs["warnings"]


def test_no_draft_or_result_is_shown_of_flights_that_fail(monkeypatch):
    mission = {key: value for key, value in MAP.items() if key != "sweep"}
    reports = []
    wb.run(mission, workers=1, progress=reports.append)
    assert any(report.partial for report in reports)
    monkeypatch.setattr(tolerances, "MEETING_KM", 1e-9)
    reports.clear()
    with pytest.raises(wb.NoSolution, match=r"departure\.body"):
        wb.run(mission, workers=1, progress=reports.append)
    assert reports and not any(report.partial for report in reports)


def test_a_deflection_or_an_arc_that_fails_is_not_returned(monkeypatch):
    monkeypatch.setattr(tolerances, "MEETING_KM", -1.0)
    with pytest.raises(wb.NoSolution, match=r"audit \(departure\.body"):
        wb.trajectory(sample("porkchop"))
    reports = []
    with pytest.raises(wb.NoSolution, match=r"departure\.body"):
        wb.run(sample("deflection"), workers=1, progress=reports.append)
    maps = [report.partial() for report in reports if report.label == "Mapping dates"]
    assert maps and not (maps[-1]["status"] == "solved").any()


def test_the_docstrings_example_runs():
    outcome = doctest.testmod(auditing)
    assert outcome.attempted and not outcome.failed
