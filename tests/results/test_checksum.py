"""Damage to a saved result is found before HDF5 meets it."""

from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import workbench as wb

SAMPLE = Path(__file__).parents[1] / "samples" / "format-1-checksum" / "survey.nc"


@pytest.fixture(params=["kept", "fresh"])
def content(request, tmp_path, monkeypatch):
    wb.save(wb.load(SAMPLE), tmp_path / "fresh.nc")
    monkeypatch.setattr(h5py, "File", lambda *_, **__: pytest.fail("HDF5 was given damaged bytes"))
    return (SAMPLE if request.param == "kept" else tmp_path / "fresh.nc").read_bytes()


def assert_refused(content, folder):
    (folder / "r.nc").write_bytes(content)
    with pytest.raises(wb.InputError, match=r"r\.nc is cut short or damaged"):
        wb.load(folder / "r.nc")


def test_a_flipped_bit_is_refused(content, tmp_path):
    rng, mark = np.random.default_rng(0), content.index(b"checksum")
    ends = *range(16), *range(len(content) - 120, len(content)), *range(mark - 20, mark + 20)
    for place in (*ends, *rng.integers(len(content), size=200)):
        damaged = bytearray(content)
        damaged[place] ^= 1 << rng.integers(8)
        assert_refused(damaged, tmp_path)


def test_a_file_that_loses_an_end_does_not_pass_for_an_unchecked_one(content, tmp_path):
    for count in (*range(1, 200), 4096):
        assert_refused(content[:-count], tmp_path)
        assert_refused(content[:-count] + bytes(count), tmp_path)
    assert_refused(bytes(8192) + content[8192:], tmp_path)
    assert_refused(content + b"\0", tmp_path)


def test_an_edited_result_loads_whether_workbench_or_xarray_saves_it(tmp_path):
    edited = wb.load(SAMPLE).isel(origin=[0, 0]).assign_attrs(note="mine")
    wb.save(edited, tmp_path / "r.nc")
    xr.testing.assert_identical(wb.load(tmp_path / "r.nc"), edited)
    plain = xr.load_dataset(tmp_path / "r.nc")
    assert plain.attrs.keys() == edited.attrs.keys()
    plain.assign_attrs(note="xarray's").to_netcdf(tmp_path / "x.nc", engine="h5netcdf")
    assert wb.load(tmp_path / "x.nc").attrs["note"] == "xarray's"
