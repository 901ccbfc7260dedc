"""Dense output: the motion between a result's samples, by the model that gave them.

An ephemeris is evaluated from its body. A flight is integrated from each sample under a cubic
spline of its thrust and of any sampled specific impulse. Its small miss dr, dv at the next sample,
h later, is added as a Hermite cubic in the fraction s of the step, so that the motion passes
through every sample:

    correction = (3 s^2 - 2 s^3) dr + (s^3 - s^2) h dv
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.kernels.forces.perturbers import Perturbers
from workbench.kernels.forces.thrust_history import fly_pieces
from workbench.kernels.jit import Array, Indices
from workbench.kernels.numerics.track import hermite, hermite_error
from workbench.kernels.propulsion.engine import NO_ENGINE, Engine
from workbench.kernels.units import ACCELERATION_M_S2, DAY_S, G0_M_S2, SPEED_KM_S, TIME_DAYS
from workbench.mission.chosen_route import as_flown
from workbench.mission.parts.powered import PoweredMission
from workbench.mission.parts.spacecraft import canonical_engine_of
from workbench.results.dataset import FLIGHT_SAMPLES, flight_columns, mission_of, sky_of
from workbench.results.packing import unpacked
from workbench.sky.body import Body
from workbench.sky.frames import STATE_KM
from workbench.sky.planets import PLANETS, is_met, perturbers
from workbench.sky.time import J2000_JD, day_text

EDITED = (
    "Some states are not those that the study computed, so the motion between them is unknown "
    "and is only interpolated."
)
_TIME_S = TIME_DAYS * DAY_S
_MOST_MISS_KM = 1.0  # of one sample from the motion that the one before it leads to
_Samples = Mapping[str, np.ndarray]


class Arc(NamedTuple):
    """A stretch with no jump in velocity or thrust."""

    seconds: Array  # TDB, from J2000
    states: Array  # km and km/s
    states_at: Callable[[Array], Array] | None  # at rising seconds; None if the states were edited


class _Forces(NamedTuple):
    engine: Engine
    launch_time: float
    planets: Perturbers
    muted: Array


def seconds_from_jd(jd_tdb: Any) -> Any:
    """From J2000, to the microsecond."""
    return np.round((jd_tdb - J2000_JD) * DAY_S, 6)


def arcs_of(result: xr.Dataset) -> list[Arc]:
    """In order of time, from the result's first date to its last. A stay is a gap."""
    mission = mission_of(result)
    samples = flight_columns(result)
    if not len(samples["jd_tdb"]) or not np.isfinite(_rows(samples)).all():
        raise InputError("The result has no samples, or some are NaN; select others with isel.")
    if mission.study == "ephemeris":
        arcs = _body_arcs(sky_of(result, mission).body(mission.body), samples)
    else:
        arcs = _flight_arcs(result, mission, samples)
    shared = {time for arc in arcs if len(arc.seconds) > 1 for time in arc.seconds[[0, -1]]}
    return [arc for arc in arcs if len(arc.seconds) > 1 or arc.seconds[0] not in shared]


def _rows(samples: _Samples) -> Array:
    return np.column_stack([samples[name] for name in ("jd_tdb", "position_km", "velocity_km_s")])


def _body_arcs(body: Body, samples: _Samples) -> list[Arc]:
    def states_at(seconds: Array) -> Array:
        parts = np.array_split(seconds / _TIME_S, 1 + len(seconds) // 50_000)  # to bound memory
        return np.concatenate([body.states(times) for times in parts]) * STATE_KM

    table, arcs = _rows(samples), []
    legs = samples.get("leg", np.zeros(len(table)))
    for rows in (table[legs == leg] for leg in np.unique(legs)):
        seconds, first = np.unique(seconds_from_jd(rows[:, 0]), return_index=True)
        states = rows[first, 1:]
        is_consistent = _miss_km(states_at(seconds) - states, DAY_S).max() <= _MOST_MISS_KM
        arcs.append(Arc(seconds, states, states_at if is_consistent else None))
    return arcs


def _miss_km(errors: Array, span_s: Array | float) -> Array:
    position_km, velocity_km_s = np.linalg.norm(errors.reshape(-1, 2, 3), axis=2).T
    return np.nan_to_num(hermite_error(position_km, velocity_km_s, span_s), nan=np.inf)


def _flight_arcs(result: xr.Dataset, mission: Any, given: _Samples) -> list[Arc]:
    is_recorded = FLIGHT_SAMPLES in result.attrs
    whole = (
        unpacked(result, FLIGHT_SAMPLES)[0] if is_recorded else result.encoding.get(FLIGHT_SAMPLES)
    )
    is_subset = whole and set(map(bytes, _rows(given))) <= set(map(bytes, _rows(whole)))
    is_edited = whole and not is_subset
    # Some saved direct flights follow from their thrust only as closely as the result says.
    most_miss_km = max(_MOST_MISS_KM, float(result.get("miss_km", 0.0)))
    samples = whole if whole and is_subset else given
    first_s, last_s = seconds_from_jd(np.sort(given["jd_tdb"])[[0, -1]])
    seconds, states = seconds_from_jd(samples["jd_tdb"]), _rows(samples)[:, 1:]
    forces, arcs = _forces(result, mission, seconds), []
    for rows in _between_jumps(seconds, samples.get("leg", 0 * seconds)):
        kept = rows[(first_s <= seconds[rows]) & (seconds[rows] <= last_s)]
        if not len(kept):
            continue
        states_at, misses_km = _flown_arc(forces, {k: v[rows] for k, v in samples.items()})
        is_consistent = (is_subset and is_recorded) or (misses_km <= most_miss_km).all()
        if not is_consistent and not is_edited:
            raise InputError(
                f"The flight cannot be followed after "
                f"{day_text(samples['jd_tdb'][rows[misses_km.argmax()]])}, where samples are "
                "missing or edited; use the whole result, or run it again."
            )
        arcs.append(Arc(seconds[kept], states[kept], states_at if is_consistent else None))
    return arcs


def _between_jumps(seconds: Array, legs: Array) -> list[Indices]:
    """The rows of each arc. A jump is two samples at one time, or a change of leg."""
    rows = np.arange(len(seconds))[:: 1 if seconds[0] <= seconds[-1] else -1]
    rows = rows[np.lexsort((seconds[rows], legs[rows]))]
    jumps = (np.diff(seconds[rows]) <= 0) | (np.diff(legs[rows]) != 0)
    return np.split(rows, np.flatnonzero(jumps) + 1)


def _forces(result: xr.Dataset, mission: Any, seconds: Array) -> _Forces:
    span = seconds.min() / _TIME_S, seconds.max() / _TIME_S
    if not isinstance(mission, PoweredMission):
        return _Forces(NO_ENGINE, span[0], perturbers([], *span), np.empty(0))
    if "event_body" in result:
        mission = as_flown(mission, np.ravel(result["event_body"].values).tolist())
    perturbing, sky = [PLANETS[name] for name in mission.model.perturbers], sky_of(result, mission)
    places: list[Any] = [*([] if mission.departure.lead_au else [mission.departure]), *mission.via]
    bodies = [sky.body(place.body) for place in (*places, mission.arrival)] if perturbing else []
    return _Forces(
        canonical_engine_of(mission.spacecraft),
        span[0],
        perturbers(perturbing, *span),
        np.array([is_met(planet, bodies) for planet in perturbing], dtype=float),
    )


def _flown_arc(forces: _Forces, samples: _Samples) -> tuple[Callable[[Array], Array], Array]:
    """A function for the states at any times, and each step's miss before its correction."""
    from scipy.interpolate import CubicSpline

    seconds, states = seconds_from_jd(samples["jd_tdb"]), _rows(samples)[:, 1:]
    if len(seconds) == 1:
        return partial(_repeated, states), np.empty(0)
    is_powered = {"thrust_n", "mass_kg"} <= samples.keys()
    masses = samples["mass_kg"] if is_powered else np.ones(len(seconds))
    thrust = samples["thrust_n"] / ACCELERATION_M_S2 if is_powered else np.zeros((len(seconds), 3))
    times, steps_s = seconds / _TIME_S, np.diff(seconds)
    starts = np.c_[states / STATE_KM, masses]
    if "isp_s" in samples and (on := samples["isp_s"] > 0).any():
        isp_s = np.interp(times, times[on], samples["isp_s"][on])
        thrust = np.c_[thrust, isp_s * G0_M_S2 / 1e3 / SPEED_KM_S]
    # A date is rounded to 40 microseconds, which would tilt the spline between very close samples.
    knots = np.r_[True, steps_s > 1e-6 * steps_s.sum()]
    spline = CubicSpline(times[knots], thrust[knots])

    def flown(step: int, later: Array) -> Array:
        at = np.r_[times[step], later]
        history = hermite(at, spline(at), spline(at, 1))
        return fly_pieces(history, *forces, starts[step : step + 1])[:, :6] * STATE_KM

    misses = states[1:] - np.concatenate([flown(*each) for each in enumerate(times[1:, None])])

    def states_at(wanted_s: Array) -> Array:
        steps = (seconds.searchsorted(wanted_s, "right") - 1).clip(0)
        found, between = states[steps], wanted_s > seconds[steps]
        for step in np.unique(steps[between]):
            rows = between & (steps == step)
            fraction = (wanted_s[rows, None] - seconds[step]) / steps_s[step]
            correction = _hermite_correction(misses[step], fraction, steps_s[step])
            found[rows] = flown(step, wanted_s[rows] / _TIME_S) + correction
        return found

    return states_at, _miss_km(misses, steps_s)


def _repeated(state: Array, seconds: Array) -> Array:
    return np.repeat(state, len(seconds), axis=0)


def _hermite_correction(miss: Array, fraction: Array, step_s: float) -> Array:
    """The correction of position and velocity at fractions of a step."""
    position, velocity = miss[:3], miss[3:] * step_s
    square, cube = 3 * position - velocity, velocity - 2 * position
    rate = fraction * (2 * square + 3 * fraction * cube) / step_s
    return np.hstack([fraction**2 * (square + fraction * cube), rate])
