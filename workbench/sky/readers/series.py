"""Joining the rows that give one body at many dates into one orbit with a table of states."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.twobody.kepler import drift_rows
from workbench.kernels.units import AU_KM, DAY_S
from workbench.sky.small_bodies.orbit import GRAVITY_ONLY
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.sky.small_bodies.state_table import StateTable
from workbench.sky.small_bodies.tabulated import free_flight
from workbench.sky.time import time_from_jd

# Rows are of one body if most lie this near to the Keplerian path from the row before.
_MOST_SHARE_OF_ARC, _MOST_AU = 0.01, 0.02
_STEPS_TRIED, _ROUNDING_AU, _MOST_UNKNOWN_FORCE = 5, 30 / AU_KM, 1e-5  # of the Sun's pull at 1 au
_SAME_DATE_DAYS, _SAME_STATE = 1e-3 / DAY_S, 1e-8


def joined_by_name(table: OrbitTable, is_one_body: bool = False) -> OrbitTable:
    """A table with one row for each body, its first. Rows that are not on one path stay apart.

    With `is_one_body`, the file itself says that rows of one name are one body.
    """
    if len(table) < 2 or (table["epoch_jd_tdb"] == table["epoch_jd_tdb"][0]).all():
        return table
    groups = [rows for rows in _namesakes(table) if len(rows) > 1]
    tables, cautions = table["table"].copy(), table["caution"].copy()
    kept = np.ones(len(table), bool)
    for rows in groups:
        if found := state_table(table.take(rows), is_one_body):
            tables[rows[0]], kept[rows[1:]] = found.text, False
            cautions[rows[0]] += "" if is_one_body else doubt_about(found)
    if kept.all():
        return table
    return replace(table, columns=table.columns | {"table": tables, "caution": cautions}).take(kept)


def state_table(rows: OrbitTable, is_one_body: bool = False) -> StateTable | None:
    """The rows as one body's states, or None if they cannot be that."""
    order = np.argsort(rows["epoch_jd_tdb"], kind="stable")
    jd, states = rows["epoch_jd_tdb"][order], rows.states()[order]
    repeats = np.diff(jd) < _SAME_DATE_DAYS
    if repeats.all() or (abs(np.diff(states, axis=0)[repeats]) > _SAME_STATE).any():
        return None
    jd, states = jd[np.r_[True, ~repeats]], states[np.r_[True, ~repeats]]
    return StateTable.of(jd, states) if is_one_body or _is_one_path(jd, states) else None


def doubt_about(table: StateTable) -> str:
    """A caution if the rows typically lie further from each other's paths than forces explain."""
    times, excesses = time_from_jd(table.jd_tdb), []
    for row in set(np.linspace(0, len(times) - 2, _STEPS_TRIED).astype(int).tolist()):
        ends = slice(row, row + 2)
        lack_au = np.linalg.norm(free_flight(times[ends], table.states[ends], GRAVITY_ONLY)[1][:3])
        allowed_au = _ROUNDING_AU + _MOST_UNKNOWN_FORCE * np.diff(times[ends])[0] ** 2 / 2
        excesses.append((lack_au / allowed_au, lack_au))
    excess, lack_au = sorted(excesses)[len(excesses) // 2]
    if excess < 1:
        return ""
    return (
        f"each of its rows is about {float(f'{lack_au * AU_KM:.2g}'):,.0f} km from the path of "
        "the one before; check their centre, and that they are of one orbit solution.\n"
    )


def _namesakes(table: OrbitTable) -> list[list[int]]:
    """The rows of each name that may have more than one."""
    names = zip(table["number"].tolist(), table["name"], table["designation"], strict=True)
    hashes = np.fromiter(map(hash, names), np.int64, len(table))
    _, which, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    groups = defaultdict(list)
    for row in np.flatnonzero(counts[which] > 1).tolist():
        groups[table.identity(row)].append(row)
    return list(groups.values())


def _is_one_path(jd: Array, states: Array) -> bool:
    steps = np.diff(time_from_jd(jd))
    misses_au = np.linalg.norm((drift_rows(states[:-1], steps) - states[1:])[:, :3], axis=1)
    arcs_au = np.linalg.norm(states[:-1, 3:], axis=1) * steps
    near = misses_au < np.minimum(_MOST_SHARE_OF_ARC * arcs_au, _MOST_AU)
    return bool(near.mean() >= 0.8)
