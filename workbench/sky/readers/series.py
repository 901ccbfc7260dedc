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
from workbench.sky.time import day_text, time_from_jd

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
            cautions[rows[0]] += doubt_about(found)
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
    """A caution if a row lies further from the path of the one before than forces explain.

    The steps that are integrated are the least Keplerian ones, and some spread over the table.
    """
    times = time_from_jd(table.jd_tdb)
    allowed_au = _ROUNDING_AU + _MOST_UNKNOWN_FORCE * np.diff(times) ** 2 / 2
    suspects = np.argsort(_misses_au(table.jd_tdb, table.states) / allowed_au)[-_STEPS_TRIED:]
    spread = np.linspace(0, len(times) - 2, _STEPS_TRIED).astype(int)
    lacks_au = np.zeros(len(allowed_au))
    for row in np.union1d(suspects, spread):
        ends = slice(row, row + 2)
        lack = free_flight(times[ends], table.states[ends], GRAVITY_ONLY)[1]
        lacks_au[row] = np.linalg.norm(lack[:3])
    row = (lacks_au / allowed_au).argmax()
    if lacks_au[row] < allowed_au[row]:
        return ""
    return (
        f"its row of {day_text(table.jd_tdb[row + 1])} is {lacks_au[row] * AU_KM:,.0f} "
        "km from the path of the row before; check their centre and frame, and that they are of "
        "one orbit solution.\n"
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
    arcs_au = np.linalg.norm(states[:-1, 3:], axis=1) * np.diff(time_from_jd(jd))
    near = _misses_au(jd, states) < np.minimum(_MOST_SHARE_OF_ARC * arcs_au, _MOST_AU)
    return bool(near.mean() >= 0.8)


def _misses_au(jd: Array, states: Array) -> Array:
    """How far each row is from the Keplerian path of the row before."""
    drifted = drift_rows(np.array(states[:-1]), np.diff(time_from_jd(jd)))
    return np.linalg.norm((drifted - states[1:])[:, :3], axis=1)
