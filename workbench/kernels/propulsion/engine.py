"""The propulsion model: (distance from the Sun, time since launch, mode) -> thrust and mass flow.

The engine is ideal: its exhaust speed c is constant, and its thrust follows the power.

    T = mode x T_1 x share(r),    q = T / c

T_1 is the thrust at 1 au after the duty cycle, and the mode is the number of thrusters that run.
The formulas are plain arithmetic, so they serve kernels, numpy arrays and CasADi symbols alike.
Distance is in au and time is canonical; thrust and flow come out in the units of the `Engine`.
"""

from typing import Any, NamedTuple

from workbench.kernels.jit import formula
from workbench.kernels.propulsion.power import (
    CONSTANT,
    FALLING,
    has_corner,
    power_regime,
    power_share,
    rounded_corner,
)

OFF, ON = range(2)  # the modes of an engine with one thruster


class Performance(NamedTuple):
    """At full throttle. A slope or a curvature is a derivative by r^2, and a rate one by time."""

    thrust: Any
    thrust_slope: Any
    thrust_curvature: Any
    thrust_rate: Any
    flow: Any
    flow_slope: Any
    flow_curvature: Any
    flow_rate: Any
    exhaust_speed: Any


class Engine(NamedTuple):
    """The rated figures. Thrust and flow at a place and time come from `at` or `performance`."""

    thrust: float  # at 1 au, after the duty cycle
    exhaust_speed: float
    power_law: int

    def at(
        self, radius_squared: Any, since_launch: Any, mode: int = ON, rounding: float = 0.0
    ) -> Performance:
        """For arrays and symbols. `rounding` is a width in r^2 over which a corner is smoothed."""
        if rounding and has_corner(self.power_law):
            rounded = rounded_corner(radius_squared, rounding)
            return performance_in(self, FALLING, rounded, since_launch, mode)
        return performance(self, radius_squared, since_launch, mode)


NO_ENGINE = Engine(0.0, 1.0, CONSTANT)


@formula
def performance(engine: Engine, radius_squared: Any, since_launch: Any, mode: int) -> Performance:
    regime = power_regime(engine.power_law, radius_squared)
    return performance_in(engine, regime, radius_squared, since_launch, mode)


@formula
def performance_in(
    engine: Engine, regime: Any, radius_squared: Any, since_launch: Any, mode: int
) -> Performance:
    """In a given regime of the power law, so that it is smooth across a step of an integrator."""
    share, slope, curvature = power_share(engine.power_law, regime, radius_squared)
    thrust = mode * engine.thrust
    flow = thrust / engine.exhaust_speed
    return Performance(
        thrust * share,
        thrust * slope,
        thrust * curvature,
        0.0,
        flow * share,
        flow * slope,
        flow * curvature,
        0.0,
        engine.exhaust_speed,
    )
