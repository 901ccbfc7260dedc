"""The coasts from which a route's first guesses are joined: Lambert arcs and resonant returns.

A return to the same planet after whole years has no Lambert arc, since its plane is free. Its
speed v is set by its period, and with the planet's velocity V and a v-infinity u,

    cos(pump) = (v^2 - V^2 - u^2) / (2 V u)

while the crank angle about V is free. An orbit of the planet's own period, tilted about the line to
the Sun, also meets it after each odd half year.

Strange, Russell and Buffington (2007), "Mapping the V-infinity globe", AAS 07-277.
"""

import math

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.lambert.every_arc import (
    ARRIVING,
    BRANCH,
    COLUMNS,
    END,
    LEAVING,
    START,
    Rules,
    every_arc,
)
from workbench.solvers.encounters.kinds import Window

RESONANT = -1  # the branches of resonant returns count down from this
_MOST_ARCS = 400_000
_SPEEDS = np.r_[1.0:8.0:0.8, 8.0:20.0:1.5] / 30
_CRANKS = np.linspace(0, 2 * np.pi, 12, endpoint=False)
_MOST_YEARS = 6


def dated_states(states: Array, times: Array) -> Array:
    return np.column_stack([states, times])


def lambert_arcs_between(origins: Array, targets: Array, duration: Window, rules: Rules) -> Array:
    """From rows of `dated_states`. If there are too many, the fastest are left out."""
    first = targets[:, 6].searchsorted(origins[:, 6] + duration[0] - 1e-9)
    after = targets[:, 6].searchsorted(origins[:, 6] + duration[1] + 1e-9)
    ends = np.column_stack([first, np.maximum(after, first)]).astype(np.int64)
    arcs = np.empty((_MOST_ARCS, COLUMNS))
    while (count := every_arc(origins, targets, ends, rules, arcs)) == _MOST_ARCS:
        leaving, arriving = (min(0.8 * most, 1.5) for most in rules[:2])
        rules = rules._replace(most_leaving=leaving, most_arriving=arriving)
    return arcs[:count].copy()


def resonant_returns(origins: Array, targets: Array, duration: Window, rules: Rules) -> Array:
    """Each ends on the target's nearest date, if that lies within the dates' step of its own."""
    position, velocity = origins[:, :3], origins[:, 3:6]
    radius, speed = np.linalg.norm(position, axis=1), np.linalg.norm(velocity, axis=1)
    axis = float(np.mean(1 / (2 / radius - speed**2)))
    year, speeds = 2 * math.pi * abs(axis) ** 1.5, _SPEEDS[rules.most_leaving > _SPEEDS]
    ahead, pole = velocity / speed[:, None], np.cross(position, velocity)
    pole /= np.linalg.norm(pole, axis=1, keepdims=True)
    frames = np.stack([ahead, np.cross(ahead, pole), pole], axis=1)
    found = [np.empty((0, COLUMNS))]
    for halves in range(1, 2 * _MOST_YEARS + 1):
        span = halves * year / 2
        ends = abs(targets[:, 6] - (origins[:, 6, None] + span)).argmin(axis=1)
        is_met = abs(targets[ends, 6] - origins[:, 6] - span) < 0.03 * year
        if not duration[0] - 0.03 * year <= span <= duration[1] + 0.03 * year:
            continue
        for turns in (
            [halves / 2] if halves % 2 else range(1, min(halves, rules.revolutions + 1) + 1)
        ):
            own_squared = 2 / radius - 1 / (axis * (halves / 2 / turns) ** (2 / 3))
            pump = ((own_squared - speed**2)[:, None] - speeds**2) / (2 * speed[:, None] * speeds)
            rows, columns = np.nonzero((abs(pump) < 1) & is_met[:, None])
            along = pump[rows, columns]
            for k in (3, 9) if halves % 2 else range(len(_CRANKS)):
                across = np.sqrt(1 - along**2)[:, None] * [
                    math.cos(_CRANKS[k]),
                    math.sin(_CRANKS[k]),
                ]
                local = speeds[columns, None] * np.column_stack([along, across])
                arcs = np.empty((len(rows), COLUMNS))
                arcs[:, START], arcs[:, END] = rows, ends[rows]
                arcs[:, BRANCH] = RESONANT - (4 * int(turns) + k // 3)
                vinf = np.einsum("ij,ijk->ik", local, frames[rows])
                arcs[:, LEAVING:ARRIVING], arcs[:, ARRIVING:] = vinf, -vinf if halves % 2 else vinf
                found.append(arcs)
    return np.concatenate(found)
