"""Traits that hold missions and results."""

import os
from typing import Any

import traitlets
import xarray as xr

from workbench.errors import InputError
from workbench.mission.base import Mission
from workbench.mission.reading import read_mission
from workbench.results.dataset import mission_of
from workbench.results.storage import load


class ResultTrait(traitlets.TraitType):
    """A result or None. A path is loaded.

    Any other dataset counts as a change. traitlets would ask `==`, which for datasets gives a
    dataset, and so is always true.
    """

    allow_none = True
    default_value = None
    info_text = "a result"

    def validate(self, obj: Any, value: Any) -> xr.Dataset:
        if isinstance(value, str | os.PathLike):
            return load(value)
        if not isinstance(value, xr.Dataset):
            raise InputError(
                f"{self.name}: {value!r:.40} is not a result; "
                "give what `run` returns, or the path of a saved one."
            )
        mission_of(value)
        return value

    def set(self, obj: Any, value: Any) -> None:
        name, new = str(self.name), self._validate(obj, value)
        old, obj._trait_values[name] = obj._trait_values.get(name), new
        if new is not old:
            obj._notify_trait(name, old, new)


class MissionTrait(traitlets.TraitType):
    """A `Mission` or None. It takes a mission in every form that `run` does."""

    allow_none = True
    default_value = None
    info_text = "a mission"

    def validate(self, obj: Any, value: Any) -> Mission:
        return read_mission(value)
