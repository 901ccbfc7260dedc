import gzip
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import workbench as wb
from workbench.mission.reading import STUDIES
from workbench.results.dataset import FORMAT_VERSION
from workbench.studies.running import summary

# Files written in each format. They stay as they are, so that later releases still open them.
FOLDER = Path(__file__).parents[1] / "samples"
SAMPLES = sorted(FOLDER.glob("format-*/*.nc"))
TRANSFER = FOLDER / "format-1" / "transfer.nc"
NO_TRAJECTORY = {"approaches", "ephemeris", "landing", "periodic_orbit"}
each_sample = pytest.mark.parametrize(
    "sample", SAMPLES, ids=lambda path: f"{path.parent.name}-{path.stem}"
)


def test_every_study_has_a_small_sample_of_the_current_format():
    current = list(FOLDER.glob(f"format-{FORMAT_VERSION}/*.nc"))
    assert {wb.load(path).attrs["study"] for path in current} == set(STUDIES)
    assert max(path.stat().st_size for path in SAMPLES) < 150_000  # HDF5 takes 1 kB a variable


@each_sample
def test_a_sample_opens_whole_is_summarised_and_gives_a_trajectory(sample):
    result = wb.load(sample)
    with h5py.File(sample) as file:
        assert set(file) - set(result.dims) <= set(result.variables)
    added = set(result.variables) - set(xr.load_dataset(sample, engine="h5netcdf").variables)
    assert all(name == "axis" or name.startswith("solution_") for name in added)
    for variable in result.variables.values():
        assert variable.attrs["units"] and variable.attrs["long_name"]
    assert summary(result).title and summary(result).facts
    if result.attrs["study"] in NO_TRAJECTORY:
        with pytest.raises(wb.InputError, match="no trajectory to open"):
            wb.trajectory(result)
    else:
        flight = wb.trajectory(result)
        assert flight.sizes["sample"] > 10 and np.isfinite(flight["position_km"]).all()


@pytest.mark.parametrize(
    ("name", "variable", "selection"),
    [
        ("transfer-alternatives", "alternative_final_mass_kg", {"alternative": 1}),
        ("transfer-routes", "final_mass_kg", {"route": "L5"}),
        (
            "transfer-sweep",
            "final_mass_kg",
            {"departure": "2028-03-02", "duration_days": 200, "thrust_n": 0.2},
        ),
    ],
)
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_flight_reopens_with_its_stored_mass(version, name, variable, selection):
    result = wb.load(FOLDER / f"format-{version}" / f"{name}.nc")
    flight = wb.trajectory(result, **selection)
    stored_kg = float(result[variable].sel(selection))
    assert float(flight["final_mass_kg"]) == pytest.approx(stored_kg, abs=1e-6)
    assert flight["miss_km"] < 10


@each_sample
def test_a_fresh_result_loads_unchanged_and_keeps_its_formats_variables(sample, tmp_path):
    old = wb.load(sample)
    result = wb.compare_lagrange(old) if "route" in old.dims else wb.run(old)
    before = result.copy(deep=True)
    wb.save(result, tmp_path / "r.nc")
    loaded = wb.load(tmp_path / "r.nc")
    xr.testing.assert_identical(result, before)
    xr.testing.assert_identical(loaded, result)
    for name, variable in result.variables.items():
        assert loaded[name].dtype == variable.dtype or variable.dtype == object, name
    for name, variable in old.drop_dims("unknown", errors="ignore").variables.items():
        assert (result[name].dims, result[name].units) == (variable.dims, variable.attrs["units"])


def test_dates_and_large_arrays_are_kept_exactly(tmp_path):
    dates = np.array(["1550-02-01T00:00:00.000001", "NaT", "2649-12-31T23:59:59.999999"], "M8[us]")
    noise = np.random.default_rng(0).normal(size=20_000)
    result = wb.load(TRANSFER).assign(dates=("n", dates), noise=("m", noise))
    wb.save(result, tmp_path / "r.nc")
    xr.testing.assert_identical(wb.load(tmp_path / "r.nc"), result)


def test_xarray_alone_opens_a_result():
    result = xr.load_dataset(TRANSFER, engine="h5netcdf")
    assert result["departure"] == np.datetime64("2028-03-15")


@pytest.mark.parametrize("share", [0, 0.0001, 0.01, 0.5, 0.9999])
def test_a_truncated_file_is_named(share, tmp_path):
    whole = TRANSFER.read_bytes()
    (tmp_path / "r.nc").write_bytes(whole[: int(len(whole) * share)])
    with pytest.raises(wb.InputError, match=r"r\.nc is cut short or damaged; copy or compute"):
        wb.load(tmp_path / "r.nc")


def test_a_file_sent_as_text_is_named(tmp_path):
    (tmp_path / "r.nc").write_bytes(TRANSFER.read_bytes().replace(b"\n", b"\r\n"))
    with pytest.raises(wb.InputError, match="damaged"):
        wb.load(tmp_path / "r.nc")


@pytest.mark.parametrize(
    "write",
    [
        lambda path: path.write_text("date,mass\n"),
        lambda path: path.write_bytes(gzip.compress(TRANSFER.read_bytes())),
        lambda path: xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(path, engine="scipy"),
        lambda path: xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(path, engine="h5netcdf"),
        lambda path: wb.save(wb.load(TRANSFER).assign_attrs(format_version="2.0"), path),
        lambda path: h5py.File(path, "w").close(),
    ],
    ids=["text", "gzip", "netCDF 3", "netCDF 4", "another's version", "HDF5"],
)
def test_a_foreign_file_is_named(write, tmp_path):
    write(tmp_path / "r.nc")
    with pytest.raises(wb.InputError, match=r"r\.nc is not a workbench result; "):
        wb.load(tmp_path / "r.nc")


def test_a_newer_format_asks_for_an_upgrade_whatever_it_holds(tmp_path):
    dates = {"date": ("n", [1], {"units": "fortnights since the launch"})}
    newer = xr.Dataset(dates, attrs={"format_version": FORMAT_VERSION + 1})
    newer.to_netcdf(tmp_path / "r.nc", engine="h5netcdf")
    with pytest.raises(wb.InputError, match=f"has format {FORMAT_VERSION + 1}, .*; upgrade"):
        wb.load(tmp_path / "r.nc")


@pytest.mark.parametrize("attribute", ["mission", "orbits"])
def test_a_damaged_attribute_is_named(attribute):
    with pytest.raises(wb.InputError, match=f"result's {attribute} (is|are) damaged"):
        wb.run(wb.load(TRANSFER).assign_attrs({attribute: "{["}))


def test_what_cannot_be_saved_leaves_the_old_file(tmp_path):
    (path := tmp_path / "r.nc").write_text("old")
    result = wb.load(TRANSFER)
    for arguments in (path, result), (result, None), (result.assign_attrs(note={}), path):
        with pytest.raises(wb.InputError):
            wb.save(*arguments)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
