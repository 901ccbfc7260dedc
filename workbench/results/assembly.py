"""A dataset from variables that are known to fit together.

xarray's constructor copies, aligns and merges each variable, which took a fifth of a quick run. Its
own short cut is private, so it is tried first, and the constructor serves if xarray has changed.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.indexes import PandasIndex


def assembled(variables: Mapping[str, xr.Variable], attributes: Mapping[str, Any]) -> xr.Dataset:
    """A variable named after its own dimension becomes that dimension's coordinate."""
    is_flight = "sample" in getattr(variables.get("leg"), "dims", ())
    if is_flight and has_short_cut():
        return _directly(variables, attributes)
    return xr.Dataset(variables, attrs=attributes)


def _directly(variables: Mapping[str, xr.Variable], attributes: Mapping[str, Any]) -> xr.Dataset:
    indexes: dict[Any, Any] = {
        name: PandasIndex(pd.Index(each.values, each.dtype, name=name), name, each.dtype)
        for name, each in variables.items()
        if each.dims == (name,)
    }
    kept: dict[Any, Any] = {name: each for name, each in variables.items() if name not in indexes}
    for index in indexes.values():
        kept |= index.create_variables(variables)
    return xr.Dataset._construct_direct(kept, set(indexes), attrs=dict(attributes), indexes=indexes)


@cache
def has_short_cut() -> bool:
    variables = {
        "body": xr.Variable("body", np.array(["earth", "mars"], object), {"units": "1"}),
        "mass_kg": xr.Variable(("sample", "body"), np.ones((3, 2)), {"units": "kg"}),
    }
    try:
        direct, usual = _directly(variables, {"n": 1}), xr.Dataset(variables, attrs={"n": 1})
        return direct.sel(body="mars").identical(usual.sel(body="mars"))
    except Exception:  # a change can raise anything
        return False
