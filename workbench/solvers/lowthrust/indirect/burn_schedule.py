"""Tables of unknowns that hold the switching times too.

Where the switching function barely leaves zero, as with a strong engine or with burns at several
perihelia, the burns hang on the last digits of the costates. With their times as unknowns in their
own right, Newton's method has no such trouble.
"""

from collections.abc import Sequence

import numpy as np

from workbench.kernels.indirect.problem import COLUMNS, END, NEVER, START
from workbench.kernels.jit import Array, Indices

Burns = Sequence[tuple[float, float]]
_AT_THE_END = 1e-9
_SHORTEST = 1e-8  # a twentieth of a second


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
    for row, own, leg in zip(z, times, burns, strict=True):
        flat = np.ravel(leg)
        own[: len(flat)] = flat
        if leg and abs(leg[0][0] - row[START]) < _AT_THE_END:
            own[0] = -NEVER
        if leg and abs(leg[-1][1] - row[END]) < _AT_THE_END:
            own[len(flat) - 1] = NEVER
    return np.hstack([z[:, :COLUMNS], times])


def free_in(z: Array, free: Indices, columns: int) -> Indices:
    """The free places of a table of so many columns as places in `z`, with any switching times."""
    if columns == z.shape[1] == COLUMNS:
        return free
    is_free = np.abs(z) < NEVER
    is_free[:, :COLUMNS] = False
    legs, kinds = np.divmod(free[free % columns < COLUMNS], columns)
    is_free[legs, kinds] = True
    return np.flatnonzero(is_free)


def arc_lengths(z: Array) -> Array:
    """Of each leg's coasts and burns in turn. A coast that the table leaves out is infinite."""
    times = np.hstack([z[:, [START]], z[:, COLUMNS:], z[:, [END]]])
    bounded = np.where(times == NEVER, z[:, [END]], np.where(times == -NEVER, z[:, [START]], times))
    lengths = np.diff(bounded)
    lengths[(times[:, :-1] == NEVER) | (times[:, 1:] == -NEVER)] = np.inf
    return lengths


def burn_changes(before: Array, after: Array) -> Array:
    """How much longer each burn has become, in a table of the same arcs."""
    old, new = arc_lengths(before)[:, 1::2], arc_lengths(after)[:, 1::2]
    return new[np.isfinite(new)] - old[np.isfinite(old)]


def has_vanished_arc(z: Array) -> bool:
    return z.shape[1] > COLUMNS and bool((arc_lengths(z) < _SHORTEST).any())


def until_an_arc_vanishes(before: Array, after: Array) -> Array:
    """The table on the way from one to the other at which an arc first has no length, less it."""
    old, new = arc_lengths(before), arc_lengths(after)
    shrinks, shares = new < _SHORTEST, np.full(old.shape, np.inf)
    shares[shrinks] = old[shrinks] / np.maximum(old[shrinks] - new[shrinks], _SHORTEST)
    leg, arc = np.unravel_index(shares.argmin(), shares.shape)
    z = before + min(shares[leg, arc], 1.0) * (after - before)
    burns = [burns_of(row) for row in z]
    own, place = burns[leg], arc // 2
    if arc % 2:
        del own[place]
    elif place == 0:
        own[0] = z[leg, START], own[0][1]
    elif place == len(own):
        own[-1] = own[-1][0], z[leg, END]
    else:
        own[place - 1 : place + 1] = [(own[place - 1][0], own[place][1])]
    return with_burns(z, burns)


def with_arc(z: Array, leg: int, time: float, length: float) -> Array:
    """The table with a short burn at a time when it coasts, or a short coast when it burns."""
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
    continued = z.copy()
    continued[0, [START, END]] = start, end
    times, (first, last) = z[0, COLUMNS:].reshape(-1, 2), z[0, [START, END]]
    if times.size:
        shifts = np.interp(times.mean(axis=1), (first, last), (start - first, end - last))
        continued[0, COLUMNS:] += (shifts[:, None] * (np.abs(times) < NEVER)).ravel()
    return continued
