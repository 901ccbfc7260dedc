"""The steps of a beam search over tours: list what each may pass next, and pass it.

At a mean acceleration a, the area within reach after a time t grows as a^2 t^4, so the bodies that
cross it as a^2 t^5. The fly-bys to be had in the time T that is left, for the energy J that is
left, therefore go as (T^4 J)^(1/5). Tours with as many fly-bys are ranked by that promise.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array, Indices, inner, kernel, routine
from workbench.kernels.numerics.vectors import Vector, add_scaled, dot, norm, subtract
from workbench.kernels.tours import least_energy as e
from workbench.kernels.tours.least_energy import Model, Work
from workbench.kernels.tours.timetable import (
    KINDS,
    REQUIRED,
    Timetable,
    acceleration_of,
    cartesian,
    cylindrical,
    first_from,
    sighted,
)
from workbench.kernels.twobody.equinoctial import wrapped

_OVERLAP = 0.55  # a pass belongs to each date that is within this many steps of it
_SPEED_SLACK = 1.1  # on the limit, before the velocity has been changed to meet the body

CHILD = np.dtype(
    [
        ("parent", np.int64),
        ("sighting", np.int64),
        ("date", np.int64),
        ("required", np.int64),
        ("promise", float),
    ]
)


class Rules(NamedTuple):
    speed_limit: float
    target: int  # a candidate that may not be flown by, or -1
    time_power: float  # 4 in theory; a beam, which picks among many, does better with more
    floors: Array  # the least promise that is listed, for each count of required bodies passed


@inner
def _time_value(rules: Rules, node: Any) -> float:
    return (node.last_burn - node.date + 0.5) ** rules.time_power


@inner
def _whitened(vector: Vector, factor: Array) -> Vector:
    x = vector[0] / factor[0, 0]
    y = (vector[1] - factor[1, 0] * x) / factor[1, 1]
    return x, y, (vector[2] - factor[2, 0] * x - factor[2, 1] * y) / factor[2, 2]


@routine
def _make_cylindrical(position: Vector, radius: float, spread: Array) -> None:
    """Turn the spread of a position into that of its cylindrical coordinates."""
    x, y = position[0] / radius, position[1] / radius
    for i in range(3):
        a, b = spread[i, 0], spread[i, 1]
        spread[i, 0], spread[i, 1] = (x * b - y * a) / radius, x * a + y * b
    for i in range(3):
        a, b = spread[0, i], spread[1, i]
        spread[0, i], spread[1, i] = (x * b - y * a) / radius, x * a + y * b


@routine
def _passing_energy(
    step: float, node: Any, own: tuple[Vector, Vector], other: tuple[Vector, Vector], factor: Array
) -> float:
    """The energy that a fly-by adds; infinite if its best time is nearer to another date."""
    offset, drift = subtract(other[0], own[0]), subtract(other[1], own[1])
    miss = _whitened((wrapped(offset[0]), offset[1], offset[2]), factor)
    rate, looseness = _whitened(drift, factor), 1.0 / node.date_variance
    delay = -dot(miss, rate) / (dot(rate, rate) + looseness)
    if not abs(delay) < 2.0 * _OVERLAP * step:
        return math.inf
    bend = subtract(acceleration_of(other[0], other[1]), acceleration_of(own[0], own[1]))
    bend = _whitened(bend, factor)
    miss, rate = add_scaled(miss, -0.5 * delay**2, bend), add_scaled(rate, delay, bend)
    delay = -dot(miss, rate) / (dot(rate, rate) + looseness)
    if not abs(delay) < _OVERLAP * step:
        return math.inf
    return dot(miss, miss) + delay * dot(miss, rate)


@inner
def _is_in(timetable: Timetable, path: Indices, sighting: int) -> bool:
    for earlier in path:  # noqa: SIM110
        if timetable.bodies[earlier] == timetable.bodies[sighting]:
            return True
    return False


@routine
def _list_run(
    timetable: Timetable,
    model: Model,
    rules: Rules,
    node: Any,
    kind: int,
    own: tuple[Vector, Vector],
    most: float,
    work: Work,
    path: Indices,
    children: np.ndarray,
    count: int,
) -> int:
    """Add the sightings of one kind that the node can pass now for less energy than `most`."""
    run, half_step = KINDS * node.date + kind, _OVERLAP * model.step
    first, last = timetable.firsts[run], timetable.firsts[run + 1]
    (longitude, radius, height), rates = own
    drift = timetable.fastest + abs(rates[0] - radius**-1.5)
    wide = min(math.sqrt(most * work.spread[0, 0]) + half_step * drift, math.pi)
    deep = math.sqrt(most * work.spread[1, 1]) + 0.3 * half_step**2
    high = math.sqrt(most * work.spread[2, 2])
    start = wrapped(longitude - wide)
    sighting, end = first_from(timetable, first, last, start) - 1, start + 2.0 * wide
    for _ in range(last - first):
        sighting += 1
        if sighting == last:
            sighting, end = first, end - 2.0 * math.pi
        row = timetable.sightings[sighting]
        if row[0] > end or count == len(children):
            break
        outside = max(
            abs(row[2] - height) - half_step * abs(row[5] - rates[2]) - high,
            abs(row[1] - radius) - half_step * abs(row[4] - rates[1]) - deep,
        )
        if outside > 0.0 or timetable.bodies[sighting] == rules.target:
            continue
        other = sighted(timetable, sighting)
        energy, relative = (
            _passing_energy(model.step, node, own, other, work.spread_factor),
            subtract(other[1], rates),
        )
        speed = norm((other[0][1] * other[1][0] - radius * rates[0], relative[1], relative[2]))
        if (
            energy < most
            and speed < _SPEED_SLACK * rules.speed_limit
            and not _is_in(timetable, path, sighting)
        ):
            child = children[count]
            child.sighting, child.date, child.required = sighting, node.date, node.required + kind
            child.promise = _time_value(rules, node) * (node.budget - node.total - energy)
            count += 1
    return count


@routine
def _list_children(
    timetable: Timetable,
    model: Model,
    rules: Rules,
    node: Any,
    work: Work,
    path: Indices,
    children: np.ndarray,
    count: int,
) -> int:
    """Coast on from a node while a fly-by could still promise enough. It changes the node."""
    position, velocity = e.best_path(model, node, work)
    kinds = KINDS if node.required + 1 < len(rules.floors) else REQUIRED
    while node.date < node.last_burn and count < len(children):
        position, velocity = e.advance(model, node, position, work)
        left, value = node.budget - node.total, _time_value(rules, node)
        spare = left - rules.floors[node.required] / value
        for_required = left - rules.floors[node.required + kinds - 1] / value
        if not max(spare, for_required) > 0.0:
            break
        room = e.room_of(model, node, e.OWN_SHARE)
        if room <= 0.0:
            continue
        own = cylindrical(position, velocity)
        e.fill_spread(node, work)
        if e.is_guided(model):
            e.narrow_spread(work)
        _make_cylindrical(position, own[0][1], work.spread)
        for kind in range(kinds if e.factorised_spread(work) else 0):
            most = min(room, for_required if kind == REQUIRED else spare)
            if most > 0.0:
                count = _list_run(
                    timetable, model, rules, node, kind, own, most, work, path, children, count
                )
    return count


@kernel
def list_children(
    timetable: Timetable,
    model: Model,
    rules: Rules,
    nodes: np.ndarray,
    paths: Indices,
    parent: int,
    children: np.ndarray,
    count: int,
    enough: int,
) -> tuple[int, int]:
    """Add to `count` children, from this parent on, until there are `enough`.

    A row of `paths` has a node's sightings. Returns the next parent, and the new count.
    """
    work, moving = e.new_work(), np.empty(1, e.NODE)
    while parent < len(nodes) and count < enough:
        e.copy_node(nodes[parent], moving[0])
        first = count
        count = _list_children(
            timetable, model, rules, moving[0], work, paths[parent], children, count
        )
        for n in range(first, count):
            children[n].parent = parent
        parent += 1
    return parent, count


@kernel
def make_children(
    timetable: Timetable,
    model: Model,
    nodes: np.ndarray,
    children: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
) -> None:
    """Fill each child's node just `after` its fly-by, and just `before` if there is room for that.

    The total is infinite if the fly-by cannot be made. Siblings are quickest in order of date.
    """
    work, meeting, moving = e.new_work(), e.new_work(), np.empty(1, e.NODE)
    node, parent, position = moving[0], -1, (0.0, 0.0, 0.0)
    for n in range(len(children)):
        child, made = children[n], after[n]
        if child.parent != parent or child.date < node.date:
            parent = child.parent
            e.copy_node(nodes[parent], node)
            position = e.best_path(model, node, work)[0]
        while node.date < child.date:
            position = e.advance(model, node, position, work)[0]
        if len(before):
            e.copy_node(node, before[n])
        place, rates = sighted(timetable, child.sighting)
        is_met = e.fly_by(model, node, cartesian(place, rates), made, meeting)
        e.set_throttle(model, made)
        if not (is_met and e.room_of(model, made, e.OWN_SHARE) >= 0.0):
            made.total = math.inf
        e.close_leg(made)
        made.required = child.required


@kernel
def price_launches(model: Model, nodes: np.ndarray) -> None:
    """Fill the totals and throttles of nodes that have not left yet."""
    work = e.new_work()
    for n in range(len(nodes)):
        e.best_path(model, nodes[n], work)
        e.set_throttle(model, nodes[n])
