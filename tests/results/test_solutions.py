"""Stored solutions: their named fields, and the migration from numbered columns."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import workbench as wb
from workbench.kernels.indirect.problem import COLUMNS, TOUCHES
from workbench.kernels.units import SPEED_KM_S, TIME_DAYS
from workbench.results.migration import migrated
from workbench.results.solutions import solution_variables, stored_solution
from workbench.solvers.lowthrust.indirect.storing import table_of
from workbench.solvers.stored_solution import LEG, StoredSolution

SAMPLES = Path(__file__).parents[1] / "samples"
TABLES = {
    "survey": "unknowns",
    "transfer-alternatives": "alternative_unknowns",
    "transfer-sweep": "unknowns",
}


@st.composite
def solutions(draw):
    legs, burns = draw(st.integers(1, 3)), draw(st.integers(0, 4))
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    fields = random.normal(size=(legs, LEG.itemsize // 8)).view(LEG)[:, 0]
    times = random.choice([-np.inf, 1.5, 2.5, np.inf], size=(legs, burns, 2))
    return StoredSolution(fields, times, random.random(), random.random())


@given(st.lists(st.none() | solutions(), min_size=1, max_size=4))
def test_solutions_of_any_sizes_come_back_from_their_variables(rows):
    result = xr.Dataset(solution_variables("row", rows))
    for n, row in enumerate(rows):
        back = stored_solution(result.isel(row=n, missing_dims="ignore"))
        assert (back is None) == (row is None)
        for found, put in zip(back or (), row or (), strict=True):
            np.testing.assert_array_equal(found, put, strict=True)


@pytest.mark.parametrize("name", TABLES)
def test_a_released_table_is_migrated_to_the_last_bit(name):
    path = SAMPLES / "format-1" / f"{name}.nc"
    table, result = xr.load_dataset(path, engine="h5netcdf")[TABLES[name]], wb.load(path)
    np.testing.assert_array_equal(result[TABLES[name]], table)
    cells, solved = table.dims[:-2], 0
    for place in np.ndindex(table.shape[:-2]):
        stored, rows = (
            stored_solution(result.isel(dict(zip(cells, place, strict=True)))),
            table[place],
        )
        assert (stored is None) == bool(rows.isnull().all())
        if stored:
            solved += 1
            old_columns = np.delete(table_of(stored), np.s_[TOUCHES:COLUMNS], axis=1)
            np.testing.assert_array_equal(old_columns, rows.dropna("route_leg", how="all"))
            assert stored.touches is None
    assert solved and result.attrs["format_version"] == 2


def test_switching_times_and_smoothing_are_migrated():
    table = np.zeros((2, 2, 23))
    table[0, 0, 17:], table[0, 1, 17:] = (1e-3, 4, -1e9, 1, 2, 1e9), (5, 6, 1e9, 1e9, 1e9, 1e9)
    table[1, :, 19:] = np.nan
    old = xr.Dataset(
        {"unknowns": (("row", "route_leg", "unknown"), table)}, {}, {"format_version": 1}
    )
    scheduled, free = (stored_solution(migrated(old).isel(row=row)) for row in range(2))
    assert (scheduled.smoothing, scheduled.thrust_reserve) == (1e-3, 4)
    assert scheduled.legs["turn_multiplier"].tolist() == [0, 6]
    assert scheduled.burn_times[0].tolist() == [[-np.inf, 1], [2, np.inf]]
    assert (scheduled.burn_times[1] == np.inf).all() and not free.burn_times.size


def test_the_fields_mean_what_their_names_say():
    result = wb.load(SAMPLES / "format-1" / "transfer-alternatives.nc")
    best = result.isel(alternative=0, route_leg=0)
    days = (best["solution_end_time"] - best["solution_start_time"]) * TIME_DAYS
    vinf_km_s = np.linalg.norm(best["solution_leaving_vinf"]) * SPEED_KM_S
    assert float(days) == pytest.approx(float(result["duration_days"]))
    assert vinf_km_s == pytest.approx(float(result["event_vinf_km_s"][0]), abs=1e-6)
    np.testing.assert_allclose(-best["solution_velocity_costate"], result["primer"][0])


def test_a_released_result_opens_its_cells_with_no_search_however_it_was_read(monkeypatch):
    monkeypatch.setattr("workbench.studies.transfer.sweep.solve", None)
    path = SAMPLES / "format-1" / "transfer-sweep.nc"
    loaded = wb.load(path)
    best_kg = float(loaded["final_mass_kg"].max())
    for result in xr.load_dataset(path, engine="h5netcdf"), loaded.drop_vars("unknowns").squeeze():
        assert float(wb.trajectory(result)["final_mass_kg"]) == pytest.approx(best_kg, abs=1e-6)


def test_a_newer_solution_asks_for_an_upgrade():
    result = wb.load(SAMPLES / "format-2" / "transfer-sweep.nc")
    result["solution_mass_costate"].attrs["version"] += 1
    with pytest.raises(wb.InputError, match=r"version 2, .* upgrade"):
        wb.trajectory(result)


@pytest.mark.parametrize("version", [1, 2])
def test_a_csv_holds_the_figures_and_no_solution(version, tmp_path):
    wb.export(wb.load(SAMPLES / f"format-{version}" / "survey.nc"), tmp_path / "rows.csv")
    headings = (tmp_path / "rows.csv").read_text().splitlines()[0]
    assert "final_mass_kg" in headings and "solution" not in headings
