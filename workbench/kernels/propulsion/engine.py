"""The propulsion model: (distance from the Sun, time since launch, mode) -> thrust and mass flow.

The mode is the number of thrusters that run. The ideal engine has one, whose exhaust speed c is
constant and whose thrust follows the power:

    T = mode x T_1 x share(r),    q = T / c

T_1 is the thrust at 1 au after the duty cycle. An engine with `thrusters` follows their curve
instead, and T_1 and c are only its rated figures, which set the units of that curve.

The formulas are plain arithmetic, so they serve kernels, numpy arrays and CasADi symbols alike.
Distance is in au and time is canonical; thrust and flow come out in the units of the `Engine`.
"""

from typing import Any, NamedTuple

import numpy as np

from workbench.kernels.jit import Array, formula
from workbench.kernels.propulsion.power import (
    CONSTANT,
    FALLING,
    has_corner,
    power_regime,
    power_share,
    rounded_corner,
)
from workbench.kernels.propulsion.thrusters import (
    FLOW,
    NO_THRUSTERS,
    THRUST,
    Thrusters,
    operating_point,
    supply_in,
)

OFF, ON = range(2)  # the modes of an engine with one thruster


class Output(NamedTuple):
    """At full throttle. The exhaust speed is that of the running thrusters, lit or not."""

    thrust: Any
    flow: Any
    exhaust_speed: Any


class Performance(NamedTuple):
    """The ideal engine's output. A slope or a curvature is a derivative by r^2."""

    thrust: Any
    thrust_slope: Any
    flow: Any
    flow_slope: Any
    flow_curvature: Any
    exhaust_speed: Any


class Engine(NamedTuple):
    """The rated figures. Thrust and flow at a place and time come from `at` or `strongest`."""

    thrust: float  # at 1 au, after the duty cycle
    exhaust_speed: float
    power_law: int
    thrusters: Thrusters = NO_THRUSTERS

    @property
    def is_ideal(self) -> bool:
        return not self.thrusters.installed

    @property
    def modes(self) -> range:
        """All but OFF."""
        return range(ON, max(self.thrusters.installed, ON) + 1)

    def supply_kw(self, radius_squared: Any, since_launch: Any, rounding: float = 0.0) -> Any:
        """The power for the `thrusters`. It is negative if the platform itself goes short."""
        place = self._regime(radius_squared, rounding)
        return supply_in(self.thrusters, self.power_law, *place, since_launch).kw

    def at(
        self, radius_squared: Any, since_launch: Any, mode: Any = ON, rounding: float = 0.0
    ) -> Output:
        """For arrays and symbols. Thrusters that lack their least power give nothing.

        `rounding` smooths each corner, over that width in r^2 or that share of a thruster's range
        of power. The thrusters then never go out: the caller must keep them above their least.
        """
        if self.is_ideal:
            full = performance_in(self, *self._regime(radius_squared, rounding), mode)
            return Output(full.thrust, full.flow, full.exhaust_speed)
        each_kw = self.supply_kw(radius_squared, since_launch, rounding) / np.fmax(mode, ON)
        thrust, flow = operating_point(self.thrusters, each_kw, rounding)
        rated = self.thrust * (mode if rounding else mode * (each_kw >= self.thrusters.least_kw))
        speed = self.exhaust_speed
        return Output(rated * thrust, rated / speed * flow, speed * thrust / flow)

    def strongest(self, radius_squared: Any, since_launch: Any) -> Output:
        """For arrays: the output of the mode that gives the most thrust."""
        if self.is_ideal:
            return self.at(radius_squared, since_launch)
        thrusts = [self.at(radius_squared, since_launch, mode).thrust for mode in self.modes]
        return self.at(radius_squared, since_launch, ON + np.argmax(thrusts, axis=0))

    def _regime(self, radius_squared: Any, rounding: float) -> tuple[Any, Any]:
        if rounding and has_corner(self.power_law):
            return FALLING, rounded_corner(radius_squared, rounding)
        return power_regime(self.power_law, radius_squared), radius_squared


NO_ENGINE = Engine(0.0, 1.0, CONSTANT)


def engine_with(thrusters: Thrusters, power_law: int, duty_cycle: float) -> Engine:
    """The engine of thrusters whose curve is in any units, rated at 1 au on the day of launch.

    If they cannot be lit there, it is rated as one thruster at its least power.
    """
    unrated = Engine(1.0, 1.0, power_law, thrusters)
    thrust, flow, _ = unrated.strongest(1.0, 0.0)
    if not thrust:
        thrust, flow = operating_point(thrusters, thrusters.least_kw)
    curve: Array = thrusters.curve.copy()
    curve[:, THRUST:FLOW] /= thrust
    curve[:, FLOW:] /= flow
    rated = float(duty_cycle * thrust), float(thrust / flow)
    return Engine(*rated, power_law, thrusters._replace(curve=curve))


@formula
def performance(engine: Engine, radius_squared: Any, mode: int) -> Performance:
    """Of the ideal engine."""
    regime = power_regime(engine.power_law, radius_squared)
    return performance_in(engine, regime, radius_squared, mode)


@formula
def performance_in(engine: Engine, regime: Any, radius_squared: Any, mode: int) -> Performance:
    """In a given regime of the power law, so that it is smooth across a step of an integrator."""
    share, slope, curvature = power_share(engine.power_law, regime, radius_squared)
    thrust = mode * engine.thrust
    flow = thrust / engine.exhaust_speed
    return Performance(
        thrust * share,
        thrust * slope,
        flow * share,
        flow * slope,
        flow * curvature,
        engine.exhaust_speed,
    )
