"""The forces on the spacecraft, and the rates of its elements under them.

The elements follow Gauss's equations. For the engine's thrust T and flow q at some throttles, a
direction e in the local frame, and perturbers at r_p:

    a = T e / m + sum over p of GM_p ((r_p - r) / |r_p - r|^3 - r_p / |r_p|^3),    m' = -q

A control is e, followed by a throttle for each mode of the engine.
"""

from copy import copy
from typing import Any, NamedTuple, Self

import casadi as ca
import numpy as np

from workbench.kernels.forces.perturbers import Perturbers, fade_in
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import hermite
from workbench.kernels.propulsion.engine import Engine, Output
from workbench.solvers.lowthrust.direct.equinoctial import MASS, element_rates, local_axes, radius
from workbench.solvers.lowthrust.direct.nlp.program import Symbol
from workbench.solvers.lowthrust.direct.nlp.tables import Table
from workbench.solvers.lowthrust.direct.smooth_engine import EngineForm, smooth_engine


class Form(NamedTuple):
    """The structure of the equations. All else is a parameter, so that terms can be cached."""

    engine: EngineForm
    perturbers: int

    @property
    def constant_count(self) -> int:
        return self.engine.constant_count + 2 * self.perturbers


class ForceModel:
    """The engine and the perturbers, as the terms take them."""

    def __init__(self, engine: Engine, pulling: Perturbers, muted: Array) -> None:
        self.engine, self.pulling, self.muted = engine, pulling, muted
        self.smooth, self.launch_time = smooth_engine(engine), 0.0
        self._planets = self.planet_table = None
        if len(muted):
            knots = pulling.start + pulling.step * np.arange(len(pulling.states))
            halves = np.split(pulling.states, 2, axis=2)
            self._planets = hermite(knots, *(half.reshape(len(knots), -1) for half in halves))
            self.planet_table = Table(self._planets)

    def launched_at(self, time: float) -> Self:
        """A copy whose array ages from this time, at samples. In a program it is an unknown."""
        launched = copy(self)
        launched.launch_time = time
        return launched

    def fading(self, width: float) -> Self:
        """A copy for free throttles."""
        faded = copy(self)
        faded.smooth = smooth_engine(self.engine, width)
        return faded

    @property
    def form(self) -> Form:
        return Form(self.smooth.form, len(self.muted))

    @property
    def constants(self) -> Array:
        return np.r_[self.smooth.constants, self.pulling.gm, self.muted]

    def performance(self, times: Array, positions: Array, mode: Any) -> Output:
        """The engine's performance at some samples, smoothed as in `rates`."""
        return self.smooth.at((positions**2).sum(axis=1), times - self.launch_time, mode)

    def surplus(self, times: Array, positions: Array, mode: Any) -> Array:
        """The share of the array's power to spare: negative where the mode cannot be lit."""
        return self.smooth.surplus((positions**2).sum(axis=1), times - self.launch_time, mode)

    def planet_positions(self, times: Array) -> Array:
        return self._planets(times) if self._planets else np.empty((*times.shape, 0))


def rates(
    form: Form, constants: Symbol, since_launch: Symbol, x: Symbol, control: Symbol, planets: Symbol
) -> Symbol:
    thrust, flow = form.engine.thrust_and_flow(constants, radius(x) ** 2, since_launch, control[3:])
    acceleration = thrust / x[MASS] * control[:3]
    if form.perturbers:
        axes = local_axes(x)
        gm, muted = ca.vertsplit(constants[form.engine.constant_count :], form.perturbers)
        numbered = enumerate(ca.vertsplit(planets, 3))
        perturbations = [
            gm[n] * _third_body(planet, radius(x) * axes[:, 0], muted[n]) for n, planet in numbered
        ]
        acceleration += axes.T @ sum(perturbations)
    return ca.vertcat(element_rates(x, acceleration), -flow)


def _third_body(planet: Symbol, position: Symbol, muted: Symbol) -> Symbol:
    offset = planet - position
    square = ca.fmax(ca.sumsqr(offset), 1e-12)
    fade = 1 - muted * (1 - fade_in(square)[0])
    return fade * offset / (square * ca.sqrt(square)) - planet / ca.norm_2(planet) ** 3
