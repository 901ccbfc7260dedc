"""Non-gravitational parameters, as their sources mean them."""

import re

import numpy as np

from workbench.kernels.units import AU_KM, DAY_S, LIGHT_KM_S
from workbench.sky.readers.assembly import Rows
from workbench.sky.small_bodies.orbit_table import PUSH, PUSH_LAW

# JPL's names for the parameters, and ours.
JPL_NAMES = dict(
    zip(["A1", "A2", "A3", "ALN", "R0", "NM", "NN", "NK"], PUSH + PUSH_LAW, strict=True)
)
JPL_NAMES |= {"AMRAT": "area_m2_kg", "DT": "delay_days", "RHO": "thermal_model"}
_WATER_ICE = 0.1112620426, 2.808, 2.15, 5.093, 4.6142  # Marsden, Sekanina and Yeomans, 1973
_SUNLIGHT_AU_DAY2 = 1361 / (1e3 * LIGHT_KM_S) * DAY_S**2 / (1e3 * AU_KM)  # on 1 m2/kg at 1 au
_COMET = re.compile(r"(\d+[PDI](?:-\w+)?)(?:/(.*))?|([CPDX]/[^(]*)(?:\((.*)\))?")
_LEFT_OUT = {
    "delay_days": "the delay DT of its outgassing is not modelled.",
    "thermal_model": "part of its source's non-gravitational model is not modelled.",
}


def settle_forces(rows: Rows) -> None:
    """Add sunlight to A1, give comets their own law, and say what is left out."""
    if "area_m2_kg" in rows.columns:
        sunlight = _SUNLIGHT_AU_DAY2 * np.nan_to_num(rows["area_m2_kg"])
        rows.columns[PUSH[0]] = np.nan_to_num(rows[PUSH[0]]) + sunlight
    for name, text in _LEFT_OUT.items():
        if (used := abs(rows[name]) > 0).any():
            rows.caution(text, used)
    comets = {
        row: found for row, name in enumerate(rows["name"]) if (found := _COMET.fullmatch(name))
    }
    if comets:
        _settle_comets(rows, comets)


def _settle_comets(rows: Rows, comets: dict[int, re.Match[str]]) -> None:
    chosen = list(comets)
    for name, usual in zip(PUSH_LAW, _WATER_ICE, strict=True):
        law = rows.columns[name] = rows[name].copy()
        law[chosen] = np.nan_to_num(law[chosen], nan=usual)
    aliases = rows.columns.setdefault("aliases", np.full(len(rows.places), "", object))
    aliases[chosen] = [",".join(filter(None, found.groups())) for found in comets.values()]
