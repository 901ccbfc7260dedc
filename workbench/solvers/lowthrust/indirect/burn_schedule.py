"""Burn schedules: tables of unknowns that hold the switching times too.

Where the switching function barely leaves zero, as with a strong engine or with burns at several
perihelia, the burns depend on the last digits of the costates. Making their times unknowns removes
that ill-conditioning. `kernels.indirect.problem` gives the layout.

A leg's START and END here bound the time in which it may burn: see `without_coasts`.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from workbench.kernels.indirect.problem import COLUMNS, END, NEVER, START, TOUCHES
from workbench.kernels.jit import Array, Indices

Burns = Sequence[tuple[float, float]]
_AT_THE_END = 1e-9
_SHORTEST = 1e-8  # a twentieth of a second


def without_coasts(z: Array, legs: np.ndarray, sign: float = 1.0) -> Array:
    """The table with each leg's dates moved in past its forced coasts, or back if `sign` is -1."""
    moved = z.copy()
    moved[:, START] += sign * legs["first_coast"]
    moved[:, END] -= sign * legs["last_coast"]
    return moved


def burns_of(row: Array) -> list[tuple[float, float]]:
    """The start and end of each burn of a leg."""
    return [
        (row[START] if on == -NEVER else on, row[END] if off == NEVER else off)
        for on, off in row[COLUMNS:].reshape(-1, 2).tolist()
        if on != NEVER
    ]


def with_burns(z: Array, burns: Sequence[Burns]) -> Array:
    """The table with these burns for each leg."""
    times = np.full((len(z), 2 * max(1, *map(len, burns))), NEVER)
    for row, leg_times, leg in zip(z, times, burns, strict=True):
        flat = np.ravel(leg)
        leg_times[: len(flat)] = flat
        if leg and abs(leg[0][0] - row[START]) < _AT_THE_END:
            leg_times[0] = -NEVER
        if leg and abs(leg[-1][1] - row[END]) < _AT_THE_END:
            leg_times[len(flat) - 1] = NEVER
    return np.hstack([z[:, :COLUMNS], times])


def free_in(z: Array, free: Indices, columns: int) -> Indices:
    """Indices in a table of so many `columns` as indices in `z`, with its switches and touches."""
    is_free = np.abs(z) < NEVER
    is_free[:, :TOUCHES] = False
    is_free[:, TOUCHES:COLUMNS] = np.repeat(z[:, TOUCHES:COLUMNS:2] != 0, 2, axis=1)
    legs, free_columns = np.divmod(free[free % columns < TOUCHES], columns)
    is_free[legs, free_columns] = True
    return np.flatnonzero(is_free)


def arc_lengths(z: Array) -> Array:
    """The durations of each leg's coasts and burns in turn; infinite for an arc that is absent."""
    lengths = []
    for row in z.tolist():
        ends = {-NEVER: row[START], NEVER: row[END]}
        arcs = pairwise([row[START], *row[COLUMNS:], row[END]])
        lengths.append(
            [
                np.inf if a == NEVER or b == -NEVER else ends.get(b, b) - ends.get(a, a)
                for a, b in arcs
            ]
        )
    return np.array(lengths)


def burn_changes(before: Array, after: Array) -> Array:
    """How much longer each burn has become, in a table of the same arcs."""
    old, new = arc_lengths(before)[:, 1::2], arc_lengths(after)[:, 1::2]
    return new[np.isfinite(new)] - old[np.isfinite(old)]


def has_vanished_arc(z: Array) -> bool:
    return z.shape[1] > COLUMNS and bool((arc_lengths(z) < _SHORTEST).any())


def until_an_arc_vanishes(before: Array, after: Array) -> Array:
    """Interpolate between two tables to where an arc first has no length, and remove that arc."""
    old, new = arc_lengths(before), arc_lengths(after)
    shrinks, fractions = new < _SHORTEST, np.full(old.shape, np.inf)
    fractions[shrinks] = old[shrinks] / np.maximum(old[shrinks] - new[shrinks], _SHORTEST)
    leg, arc = np.unravel_index(fractions.argmin(), fractions.shape)
    z = before + min(fractions[leg, arc], 1.0) * (after - before)
    burns = [burns_of(row) for row in z]
    leg_burns, burn = burns[leg], arc // 2
    if arc % 2:
        del leg_burns[burn]
    elif burn == 0:
        leg_burns[0] = z[leg, START], leg_burns[0][1]
    elif burn == len(leg_burns):
        leg_burns[-1] = leg_burns[-1][0], z[leg, END]
    else:
        leg_burns[burn - 1 : burn + 1] = [(leg_burns[burn - 1][0], leg_burns[burn][1])]
    return with_burns(z, burns)


def with_arc(z: Array, leg: int, time: float, length: float) -> Array:
    """The table with a short burn inserted in a coast, or a short coast in a burn, at `time`."""
    burns = [burns_of(row) for row in z]
    edges = np.r_[z[leg, START], np.ravel(burns[leg]), z[leg, END]]
    arc = int(edges.searchsorted(np.clip(time, edges[0] + _SHORTEST, edges[-1] - _SHORTEST))) - 1
    low, high = edges[arc : arc + 2]
    half = min(length, (high - low) / 4) / 2
    added = np.clip([time - half, time + half], low, high)
    times = np.insert(edges, arc + 1, added)[1:-1].reshape(-1, 2).tolist()
    burns[leg] = [(on, off) for on, off in times if off > on]
    return with_burns(z, burns)


def redated(z: Array, start: float, end: float) -> Array:
    """A table of one leg at other dates. Burns keep their lengths, and move with the nearer end."""
    moved = z.copy()
    moved[0, [START, END]] = start, end
    times, (first, last) = z[0, COLUMNS:].reshape(-1, 2), z[0, [START, END]]
    if times.size:
        shifts = np.interp(times.mean(axis=1), (first, last), (start - first, end - last))
        moved[0, COLUMNS:] += (shifts[:, None] * (np.abs(times) < NEVER)).ravel()
    return moved


def stretched(z: Array, ratio: float) -> Array:
    """The table with each burn this many times as long: about its middle, or from the leg's end."""
    changed = z.copy()
    for row in changed:
        for times, (on, off) in zip(row[COLUMNS:].reshape(-1, 2), burns_of(row), strict=False):
            movable = np.abs(times) < NEVER
            times += movable * np.array([-1, 1]) * (ratio - 1) * (off - on) / max(movable.sum(), 1)
    return changed
