"""Whether the engine can give the thrust of each sample, and what is reported of its work."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.units import AU_KM, G0_M_S2, TIME_DAYS
from workbench.solvers.verification import tolerances
from workbench.solvers.verification.checks import DIFFERS, Check, excess, largest, worst
from workbench.solvers.verification.record import Record, Samples

# With any rounding the model's thrusters stay lit, so that their least power is judged apart.
_NEVER_OUT = 1e-12


def engine_checks(engine: Engine, duty_cycle: float, record: Record) -> Iterator[Check]:
    """`engine` is in newtons and km/s."""
    if engine.is_ideal:
        yield _ideal_thrust_check(engine, record.legs)
    elif any(leg.running is None for leg in record.legs):
        fault = "the flight is that of an ideal engine, and lacks the thrusters' state"
        yield Check("spacecraft.thruster", len(record.legs), 0.5, "legs", fault)
    else:
        whole = Samples(*map(np.concatenate, zip(*record.legs, strict=True)))
        yield from _thruster_checks(engine, duty_cycle, whole, record)


def _place(leg: Samples, launch_jd: float) -> tuple[Array, Array]:
    """What the propulsion model takes: the distance squared, and the time since launch."""
    squares_au2 = np.einsum("ij,ij->i", leg.states[:, :3], leg.states[:, :3]) / AU_KM**2
    return squares_au2, (leg.jd - launch_jd) / TIME_DAYS


def _ideal_thrust_check(engine: Engine, legs: Sequence[Samples]) -> Check:
    """The thrust at each sample against the engine's, both scaled to the rated thrust."""
    unit, peaks_n = engine._replace(thrust=1.0), []  # so that one with no thrust is judged too
    for leg in legs:
        share = unit.at(*_place(leg, legs[0].jd[0])).thrust
        squares_n2 = np.einsum("ij,ij->i", leg.thrust_n, leg.thrust_n)
        peaks_n.append(math.sqrt((squares_n2 / share**2).max()))
    most_n = engine.thrust
    fault = "the thrust, scaled to 1 au by spacecraft.power, is over thrust_n times duty_cycle"
    over_n = excess(largest(peaks_n), most_n)
    return Check("spacecraft.thrust_n", over_n, tolerances.SHARE * most_n or 1e-12, "N", fault)


def _thruster_checks(
    engine: Engine, duty_cycle: float, whole: Samples, record: Record
) -> Iterator[Check]:
    """The thrust may be below the full thrust of those that run, but at their specific impulse."""
    thrusters, most = engine.thrusters, 100 * tolerances.tolerance_of(record.method).thruster
    running, isp_s = np.asarray(whole.running, float), np.asarray(whole.isp_s, float)
    thrust_n, on = np.linalg.norm(whole.thrust_n, axis=1), running > 0
    place, sharing = _place(whole, whole.jd[0]), np.maximum(running, 1)
    supply_kw, full = engine.supply_kw(*place), engine.at(*place, sharing, _NEVER_OUT)
    each_kw, one_n = supply_kw / sharing, full.thrust / sharing
    model_s = 1e3 * full.exhaust_speed / G0_M_S2

    extra = worst(running - running.round().clip(0, thrusters.installed))
    yield Check("spacecraft.thruster_count", extra, 1e-9, "thrusters", "is not kept")
    short = (1 - each_kw[on] / thrusters.least_kw).max(initial=0.0)
    fault = "the thrusters that run lack their least power"
    yield Check("spacecraft.array_kw", 100 * float(short), most, "%", fault)
    over = ((thrust_n / one_n - running) / sharing).max(initial=0.0)
    fault = "is over what those that run give at their power and duty_cycle"
    yield Check("spacecraft.thruster thrust", 100 * float(over), most, "%", fault)
    off = worst((isp_s / model_s - 1)[(thrust_n > 0) | ~np.isnan(isp_s)])
    fault = "differs from that of those that run, at their power"
    yield Check("spacecraft.thruster isp_s", 100 * off, most, "%", fault)

    powers_kw = {
        "power_available_kw": supply_kw.clip(0),
        "power_drawn_kw": running * each_kw.clip(0, thrusters.most_kw),
    }
    if errors := [record.series[k] - kw for k, kw in powers_kw.items() if k in record.series]:
        most_kw = tolerances.SHARE * thrusters.most_kw
        yield Check("reported power", worst(errors), most_kw, "kW", f"a power {DIFFERS}")
    if "thruster_hours" in record.figures:
        firing = duty_cycle * thrust_n / one_n / thrusters.installed
        hours = [np.trapezoid(firing[rows], 24 * whole.jd[rows]) for rows in _legs(record)]
        off, most = (
            abs(record.figures["thruster_hours"] - sum(hours)),
            0.01 + most * sum(hours) / 100,
        )
        yield Check("reported hours", float(off), float(most), "h", f"thruster_hours {DIFFERS}")


def _legs(record: Record) -> list[slice]:
    ends = np.cumsum([len(leg.jd) for leg in record.legs])
    return [slice(end - len(leg.jd), end) for leg, end in zip(record.legs, ends, strict=True)]
