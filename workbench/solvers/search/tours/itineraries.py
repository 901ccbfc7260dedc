"""From the end of a tour in a beam to its itinerary: the best dates and velocities at every stop.

The beam knows each stop only as the fly-bys before it left it. A pass backwards adds what the later
ones change. With the mean m and Gramian P just before (-) and after (+) a stop, and the drift D:

    x(k) = m+(k) + P+(k) D' P-(k+1)^-1 (x(k+1) - m-(k+1))

Rauch, Tung and Striebel (1965), "Maximum likelihood estimates of linear dynamic systems", AIAA
Journal 3, 1445-1450.
"""

import math
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.tours.beam import CHILD, make_children
from workbench.kernels.tours.least_energy import NODE, Model
from workbench.kernels.tours.rendezvous import KNOT_STEPS
from workbench.kernels.tours.timetable import KINDS, cartesian
from workbench.kernels.twobody.gauss_equations import LONGITUDE, states_and_partials
from workbench.sky.body import DAY
from workbench.solvers.search.tours.ends import drift_matrix, latest_arrival
from workbench.solvers.search.tours.estimate import Estimate
from workbench.solvers.search.tours.problem import Itinerary, Stem
from workbench.solvers.search.tours.region import Region

_MOST_DELAY = 6  # steps


class Ending(NamedTuple):
    bodies: tuple[int, ...]
    flybys: int
    final_mass: float
    stem: Stem
    node: np.ndarray  # the last NODE, which a rendezvous that the beam chose has moved to its date


def itinerary_of(estimate: Estimate, ending: Ending) -> Itinerary:
    route, region, model = estimate.route, estimate.region, estimate.model
    before, after = nodes_along(estimate, ending.stem)
    elements, last = _smoothed(region, model, ending, before, after)
    states, times = states_and_partials(elements)[0], region.times[after["date"]]
    sightings = region.timetable.sightings[ending.stem.path].astype(float).T
    met = np.vstack([*cartesian(tuple(sightings[:3]), tuple(sightings[3:]))]).T
    offsets = states - np.vstack([route.stops[0].track(times[0]), met])
    vinfs, longitudes = offsets[:, 3:], elements[:, LONGITUDE]
    delays = -(offsets[1:, :3] * vinfs[1:]).sum(axis=1) / (vinfs[1:] ** 2).sum(axis=1)
    delays = np.r_[np.clip(times[0], *route.stops[0].window) - times[0], delays]
    delays = delays.clip(-_MOST_DELAY * model.step, _MOST_DELAY * model.step)
    times, longitudes = times + delays, longitudes + delays * elements[:, 0]
    positions = states[:, :3] + delays[:, None] * states[:, 3:]
    vinfs[0] *= min(route.departure.vinf_max / (math.hypot(*vinfs[0]) + 1e-300), 1.0)
    if last is not None:
        arrival = float(latest_arrival(route, times[0]))
        last = drift_matrix(arrival - region.times[ending.node["date"][0]]) @ last
        intercept = None if route.ends_in_rendezvous else estimate.reference
        vinf = intercept.vinfs[-1] if intercept else np.zeros(3)
        times, vinfs = np.r_[times, arrival], np.vstack([vinfs, vinf])
        positions = np.vstack([positions, states_and_partials(last[None])[0][:, :3]])
        longitudes = np.r_[longitudes, last[LONGITUDE]]
    times[-1] = np.clip(times[-1], *route.stops[-1].window)
    # Two fly-bys may have come to change places, or to be less than a day apart.
    order, gaps = np.r_[0, 1 + times[1:-1].argsort(), len(times) - 1], DAY * np.arange(len(times))
    spaced = np.minimum(np.maximum.accumulate(times[order] - gaps), times[-1] - gaps[-1]) + gaps
    angles = _nearest_turn(np.arctan2(positions[:, 1], positions[:, 0]), longitudes)
    sweeps = np.diff(angles[order] + spaced - times[order])
    bodies = tuple(ending.bodies[n - 1] for n in order[1:] if n <= len(ending.bodies))
    launch_mass = float(ending.stem.launch["launch_mass"][0])
    bound = (launch_mass - ending.final_mass) / model.propellant_share
    return Itinerary(bodies, spaced, vinfs[order], sweeps, launch_mass, bound, ending.stem)


def _nearest_turn(angles: Array, near: Array) -> Array:
    return angles + 2 * math.pi * np.round((near - angles) / (2 * math.pi))


def nodes_along(estimate: Estimate, stem: Stem) -> tuple[np.ndarray, np.ndarray]:
    """Just before and just after each stop, from the launch to the last fly-by."""
    path, timetable = stem.path, estimate.region.timetable
    before, after, children = *np.zeros((2, len(path) + 1), NODE), np.zeros(len(path), CHILD)
    children["sighting"], children["parent"] = path, np.arange(len(path))
    children["date"] = (timetable.firsts.searchsorted(path, "right") - 1) // KINDS
    children["required"] = np.cumsum(timetable.bodies[path] < estimate.rules.required)
    after[:1] = stem.launch
    make_children(timetable, estimate.model, after, children, before[1:], after[1:])
    return before, after


def _smoothed(
    region: Region, model: Model, ending: Ending, before: np.ndarray, after: np.ndarray
) -> tuple[Array, Array | None]:
    """The elements at those stops; and those of any target, on the date of the ending's node."""
    node, last = ending.node[0], None
    mean, gramian, date = node["mean"], node["gramian"], node["date"]
    if len(model.guide.means):
        last, gramian = model.guide.means[date], gramian + model.guide.gramians[date]
    elif len(ending.bodies) > len(ending.stem.path):
        target = region.target_bodies.searchsorted(ending.bodies[-1])
        since_knot = model.step * (date % KNOT_STEPS)
        last = drift_matrix(since_knot) @ region.targets[date // KNOT_STEPS, target]
        last[LONGITUDE] = _nearest_turn(last[LONGITUDE], mean[LONGITUDE])
    elements, later = np.empty((len(after), 6)), mean if last is None else last
    for k in range(len(after) - 1, -1, -1):
        adjoint = np.linalg.solve(gramian + 1e-13 * np.eye(6), later - mean)
        drift = drift_matrix(model.step * (date - after[k]["date"]))
        later = elements[k] = after[k]["mean"] + after[k]["gramian"] @ drift.T @ adjoint
        mean, gramian, date = (before[k][field] for field in ("mean", "gramian", "date"))
    return elements, last
