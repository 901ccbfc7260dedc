"""Launch-window maps: every cell is the optimum that a single run finds."""

import numpy as np
import pytest
import xarray as xr

import workbench as wb
from workbench.errors import Status

CRAFT = {"mass_kg": 21, "thrust_n": 0.001125, "isp_s": 2100, "propellant_kg": 1.0}
MAP = {
    "spacecraft": CRAFT,
    "departure": {"date": ["2027-01-01", "2027-12-27"]},
    "arrival": {"body": "2000 SG344", "duration_days": [200, 800]},
    "sweep": {"departure_step_days": 120, "duration_step_days": 150},
    "model": {"orbits": "kepler"},
}
ONE_CELL = {
    "departure": {"date": "2027-12-27"},
    "arrival": {"body": "2000 SG344", "duration_days": 650},
}


@pytest.fixture(scope="module")
def window():
    return wb.run(MAP)


def alone(cell):
    dates = {
        "departure": {"date": cell["departure"].values[()]},
        "arrival": {"body": "2000 SG344", "duration_days": float(cell["duration_days"])},
    }
    try:
        return Status.SOLVED, float(wb.run(MAP | dates | {"sweep": None})["final_mass_kg"])
    except wb.NoSolution as failure:
        return failure.status, np.nan


def test_each_cell_is_what_a_single_run_finds(window):
    assert set(window["status"].values.flat) == {
        Status.SOLVED,
        Status.OVER_BUDGET,
        Status.TOO_SHORT,
    }
    for place in np.ndindex(window["status"].shape):
        cell = window.isel(departure=place[0], duration_days=place[1])
        status, mass_kg = alone(cell)
        assert cell["status"].item() == status
        np.testing.assert_allclose(cell["final_mass_kg"], mass_kg, rtol=1e-7)


def test_a_solved_cell_is_verified_and_opens(window):
    assert (window["miss_km"] < 10).sum() >= (window["status"] == Status.SOLVED).sum()
    best = wb.trajectory(window)
    assert float(best["final_mass_kg"]) == pytest.approx(float(window["final_mass_kg"].max()))
    assert wb.fly_again(best)["miss_km"].max() < 50
    with pytest.raises(wb.NoSolution, match="shorter than the fastest"):
        wb.trajectory(window, departure="2027-01-01", duration_days=200)


def test_cells_reached_by_short_steps_are_verified_like_the_rest():
    close = {
        "departure": {"date": ["2027-12-20", "2027-12-27"]},
        "arrival": {"body": "2000 SG344", "duration_days": [630, 650]},
        "sweep": {"departure_step_days": 7, "duration_step_days": 2},
    }
    window = wb.run(MAP | close)
    assert (window["miss_km"] < 3).all()
    shortest = window.isel(departure=1, duration_days=0)
    np.testing.assert_allclose(shortest["final_mass_kg"], alone(shortest)[1], rtol=1e-7)


def test_one_core_and_two_give_the_same_map(window):
    xr.testing.assert_identical(wb.run(MAP, workers=1), wb.run(MAP, workers=2))


def test_progress_brings_the_map_so_far():
    pending = []

    def watch(progress):
        pending.append(int((progress.partial()["status"] == Status.PENDING).sum()))

    wb.run(MAP, progress=watch)
    assert pending == sorted(pending, reverse=True)
    assert (pending[0], pending[-1]) == (20, 0)


@pytest.mark.parametrize(
    ("key", "values", "trend"),
    [
        ("mass_kg", [15, 21], 1),
        ("thrust_n", [0.001, 0.002], -1),
        ("isp_s", [2000, 3000], -1),
        ("vinf_max_km_s", [0, 0.5], -1),
    ],
)
def test_the_spacecraft_and_the_launch_can_be_swept(key, values, trend):
    result = wb.run(MAP | ONE_CELL | {"sweep": {key: values}})
    burnt_kg = result["propellant_kg"].values.ravel()
    assert np.sign(burnt_kg[1] - burnt_kg[0]) == trend
    assert float(wb.trajectory(result, **{key: values[0]})["propellant_kg"]) == pytest.approx(
        burnt_kg[0]
    )


def test_cells_that_arrive_outside_the_window_are_marked():
    arrival = MAP["arrival"] | {"date": ["2029-01-01", "2029-12-31"]}
    result = wb.run(MAP | {"arrival": arrival})
    dates = result["departure"] + result["duration_days"].astype(int) * np.timedelta64(1, "D")
    outside = dates.dt.year != 2029
    assert ((result["status"] == Status.OUTSIDE_WINDOW) == outside).all()
    assert not (result["status"] == Status.NOT_CONVERGED).any()


def test_the_direct_method_maps_too(window):
    cell = wb.run(MAP | ONE_CELL | {"sweep": {}, "method": "direct"})
    same = window.sel(departure="2027-12-27", duration_days=650)
    assert cell["propellant_kg"].item() == pytest.approx(float(same["propellant_kg"]), rel=0.005)
    assert wb.trajectory(cell).attrs["method"] == "direct"
