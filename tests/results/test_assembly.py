"""A flight's dataset is what xarray's own constructor would make."""

from pathlib import Path

import pytest
import xarray as xr

import workbench as wb
from workbench.results import assembly

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("example", ["rendezvous", "from-l5"])
def test_the_short_cut_changes_nothing(example, monkeypatch):
    direct = wb.run(EXAMPLES / f"{example}.toml", workers=1)
    monkeypatch.setattr(assembly, "has_short_cut", lambda: False)
    usual = wb.run(EXAMPLES / f"{example}.toml", workers=1)
    xr.testing.assert_identical(direct, usual)
    assert direct.dtypes == usual.dtypes
    assert direct.xindexes.keys() == usual.xindexes.keys()
    for name, index in usual.indexes.items():
        xr.testing.assert_identical(direct.sel({name: index[-1]}), usual.sel({name: index[-1]}))


def test_a_changed_xarray_is_noticed(monkeypatch):
    assert assembly.has_short_cut.__wrapped__()
    monkeypatch.setattr(assembly, "PandasIndex", lambda array: array)
    assert not assembly.has_short_cut.__wrapped__()
