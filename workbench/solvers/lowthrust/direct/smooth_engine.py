"""The propulsion model with the smooth derivatives that IPOPT needs.

A control has a throttle u_n for each mode n, the number of thrusters that run. In a burn one of
them is 1. Corners are rounded from below, and a constraint keeps the thrusters lit:

    surplus_n = (supply - n least) / (n least + platform) >= 0

That is the share of the array's power to spare. While the throttles are free, a mode fades instead,
over a width w, and goes on wasting some propellant so that the optimum turns it off:

    g_n = (1 + tanh(surplus_n / w + 1)) / 2
    T = sum(u_n g_n T_n),    q = sum(u_n (1 + 4 g_n) q_n) / 5
"""

from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.engine import ON, Engine, Output
from workbench.kernels.propulsion.power import CONSTANT
from workbench.kernels.propulsion.thrusters import (
    FIRST_KW,
    FLOW,
    LAST_KW,
    THRUST,
    Thrusters,
    curve_of_fits,
    operating_point,
)
from workbench.solvers.lowthrust.direct.nlp.program import Symbol

# See `Engine.at`. Burns of real thrusters are cut at their corners, so they need hardly any.
_IDEAL_ROUNDING, _FADING_ROUNDING, _BURN_ROUNDING = 1e-3, 1e-2, 1e-5
_WASTE = 0.2  # the share of its flow that a faded mode keeps
# With a constant law only ageing moves the surplus, and slowly, so a mode can fade sooner.
_STEADY_FADE = 0.1


class EngineForm(NamedTuple):
    """The structure of an engine's equations. All else is among its constants."""

    power_law: int
    rounding: float = _IDEAL_ROUNDING
    installed: int = 0
    curve: tuple[tuple[float, ...], ...] = ()
    least_kw: float = 0.0
    ages: bool = False
    fades: bool = False

    @property
    def mode_count(self) -> int:
        return max(self.installed, 1)

    @property
    def may_go_out(self) -> bool:
        return bool(self.installed) and (self.ages or self.power_law != CONSTANT)

    @property
    def constant_count(self) -> int:
        return 6 if self.installed else 2

    def engine(self, constants: Any) -> Engine:
        """From numbers or symbols."""
        if not self.installed:
            return Engine(constants[0], constants[1], self.power_law)
        power = constants[2], constants[3], constants[4] if self.ages else 0.0
        thrusters = Thrusters(self.installed, np.array(self.curve), *power)
        return Engine(constants[0], constants[1], self.power_law, thrusters)

    def surplus(self, constants: Any, radius_squared: Any, since_launch: Any, mode: Any) -> Any:
        engine, needed_kw = self.engine(constants), mode * self.least_kw
        supply_kw = engine.supply_kw(radius_squared, since_launch, self.rounding)
        return (supply_kw - needed_kw) / (needed_kw + engine.thrusters.platform_kw)

    def thrust_and_flow(
        self, constants: Symbol, radius_squared: Symbol, since_launch: Symbol, throttles: Symbol
    ) -> tuple[Symbol, Symbol]:
        engine, place = self.engine(constants), (radius_squared, since_launch)
        if not self.installed:
            full = engine.at(*place, rounding=self.rounding)
            return full.thrust * throttles, full.flow * throttles
        if not self.fades:
            # `Engine.at` takes no symbol as its mode: one thruster gets its share of the power.
            running, own = ca.dot(ca.DM(engine.modes), throttles), engine.thrusters
            share: Symbol = 1 / ca.fmax(running, ON)
            own = own._replace(array_kw=share * own.array_kw, platform_kw=share * own.platform_kw)
            one = engine._replace(thrusters=own).at(*place, ON, self.rounding)
            return running * one.thrust, running * one.flow
        thrust = flow = 0
        for mode, throttle in zip(engine.modes, ca.vertsplit(throttles), strict=True):
            full = engine.at(*place, mode, self.rounding)
            lit = (1 + ca.tanh(self.surplus(constants, *place, mode) / constants[5] + 1)) / 2
            thrust += throttle * lit * full.thrust
            flow += throttle * (_WASTE + (1 - _WASTE) * lit) * full.flow
        return thrust, flow


class SmoothEngine(NamedTuple):
    form: EngineForm
    constants: Array

    def at(self, radius_squared: Array, since_launch: Array, mode: Any) -> Output:
        """As in a burn, whether or not the mode can be lit."""
        engine = self.form.engine(self.constants)
        return engine.at(radius_squared, since_launch, mode, self.form.rounding)

    def surplus(self, radius_squared: Array, since_launch: Array, mode: Any) -> Array:
        """It is infinite for the ideal engine, and for a coast."""
        if not self.form.installed:
            return np.full(len(radius_squared), np.inf)
        lit = self.form.surplus(self.constants, radius_squared, since_launch, np.maximum(mode, 1))
        return np.where(mode, lit, np.inf)


def smooth_engine(engine: Engine, fade: float = 0.0) -> SmoothEngine:
    """For burns, or for free throttles if the modes `fade` over some width."""
    if engine.is_ideal:
        return SmoothEngine(
            EngineForm(engine.power_law), np.r_[engine.thrust, engine.exhaust_speed]
        )
    own = engine.thrusters
    # In units of one thruster at its greatest power, so that all arrays share one form.
    thrust, flow = operating_point(own, own.most_kw)
    curve = own.curve.copy()
    curve[:, THRUST:FLOW] /= thrust
    curve[:, FLOW:] /= flow
    rows = (curve if fade else _extended(curve)).tolist()
    form = EngineForm(
        engine.power_law,
        _FADING_ROUNDING if fade else _BURN_ROUNDING,
        own.installed,
        tuple(tuple(float(f"{number:.12g}") for number in row) for row in rows),
        own.least_kw,
        bool(own.ageing),
        bool(fade),
    )
    rated = engine.thrust * thrust, engine.exhaust_speed * thrust / flow
    fade *= _STEADY_FADE if engine.power_law == CONSTANT else 1.0
    constants = np.r_[rated, own.array_kw, own.platform_kw, own.ageing, fade]
    return SmoothEngine(form, constants)


def _extended(curve: Array) -> Array:
    """With its first piece carried far below the least power, where a burn then has no corner."""
    below_kw, extended = curve[-1, LAST_KW] - curve[0, FIRST_KW], curve.copy()
    extended[0, FIRST_KW] -= below_kw
    shifted = curve_of_fits(-below_kw, 0.0, curve[0, THRUST:FLOW], curve[0, FLOW:])
    extended[0, THRUST:] = shifted[0, THRUST:]
    return extended
