"""Runge-Kutta parallel shooting: the unknowns and defect constraints of one leg.

The states x_i at the ends of the segments, the controls u_i and the switching times are unknowns.
With Phi the Runge-Kutta steps across a segment, the defects must vanish:

    Phi(x_i, u_i) - x_(i+1) = 0

The Lagrange multipliers nu_i of a defect estimate the costates at its segment's end. Within the
segment they are carried back by the discrete adjoint, lambda(t) = (dx_(i+1)/dx(t))^T nu_i.

Enright and Conway (1992), "Discrete approximations to optimal trajectories using direct
transcription and nonlinear programming", Journal of Guidance, Control, and Dynamics 15, 994-1002.
"""

from functools import cache
from typing import NamedTuple

import casadi as ca
import numpy as np

from workbench.kernels.jit import Array, Indices
from workbench.kernels.propulsion.engine import ON
from workbench.solvers.lowthrust.direct import runge_kutta
from workbench.solvers.lowthrust.direct.constraints import corners, distance
from workbench.solvers.lowthrust.direct.equinoctial import axes_of, cartesian_costates
from workbench.solvers.lowthrust.direct.force_model import ForceModel
from workbench.solvers.lowthrust.direct.mesh import Mesh, edges_of, longest_arcs
from workbench.solvers.lowthrust.direct.nlp.program import Optimum, Program, Term, fixed
from workbench.solvers.lowthrust.direct.path import Path, unit
from workbench.solvers.lowthrust.direct.runge_kutta import NODES, SAMPLES, STEPS, ArcKind

_LOWER_BOUNDS = np.array([0.01, *[-np.inf] * 5, 1e-3])  # p and the mass stay positive
_SQUARE = Term(lambda vector, _: ca.sumsqr(vector), 3)


class SolvedLeg(NamedTuple):
    """A solved leg. Arrays have a row of samples for each segment, its two ends included."""

    mesh: Mesh
    times: Array
    elements: Array
    controls: Array
    costates: Array  # Cartesian
    is_cramped: bool = False  # whether an arc grew as long as its segments allow

    @property
    def path(self) -> Path:
        elements, controls = self.elements.reshape(-1, 7), np.concatenate(self.controls)
        primer = -np.einsum("nij,nj->ni", axes_of(elements), self.costates.reshape(-1, 7)[:, 3:6])
        total = controls[:, 3:].sum(axis=1)
        shares = (controls[:, 3:] + 1e-30) / (controls[:, 3:] + 1e-30).sum(axis=1, keepdims=True)
        throttle = total * np.linalg.norm(controls[:, :3], axis=1)
        directions = unit(np.where(throttle[:, None] > 0.1, controls[:, :3], primer))
        return Path(self.times.ravel(), elements, throttle, directions, shares)


class ParallelShooting:
    """The unknowns and defects of a leg between two unknown times.

    `launch` is an unknown of its own that equals the launch time, needed only if the array ages.
    """

    def __init__(
        self,
        program: Program,
        forces: ForceModel,
        mesh: Mesh,
        guess: Path,
        start: int,
        end: int,
        launch: int | None = None,
        min_sun_distance: float = 0.0,
    ) -> None:
        self._program, self._forces, self._mesh = program, forces, mesh
        self._launch = np.array([] if launch is None else [launch], dtype=int)
        self._mode_count = forces.form.engine.mode_count
        switches = program.unknowns([arc.edges[0] for arc in mesh[1:]])
        self._times = np.r_[start, switches, end]
        self._longest = np.full(len(mesh), np.inf)
        if min_sun_distance or forces.form.engine.may_go_out:
            self._longest = longest_arcs(mesh)
        program.bound_difference(self._times[:-1], self._times[1:], 0.0, self._longest)
        edges = edges_of(mesh)
        self.states = program.unknowns(guess.elements_at(edges), _LOWER_BOUNDS)
        self._fractions = [(arc.edges - arc.edges[0]) / np.ptp(arc.edges) for arc in mesh]
        self._arcs = np.repeat(np.arange(len(mesh)), [len(arc.edges) - 1 for arc in mesh])
        self._kinds = np.array([arc.kind for arc in mesh])[self._arcs]
        self._modes = np.array([arc.mode for arc in mesh])[self._arcs]
        self._defects = np.empty((len(self._arcs), 7), dtype=int)
        self._throttles = self._add_throttled(guess, edges)
        self._offsets, self._bases = self._add_burns(guess, edges)
        coasts = np.count_nonzero(self._kinds == ArcKind.COAST)
        self._require(ArcKind.COAST, np.empty((coasts, 0), int), np.empty((coasts, 0)))
        self._hold_corners()
        if min_sun_distance:
            self._keep_from_sun(min_sun_distance)

    def _hold_corners(self) -> None:
        form, constants = self._forces.smooth
        for n, arc in enumerate(self._mesh):
            if arc.corner:
                state, given = (
                    self.states[np.searchsorted(self._arcs, n)],
                    np.r_[arc.mode, constants],
                )
                unknowns = np.r_[self._times[n], state, self._launch]
                self._program.require(
                    corners.at_corner(arc.corner, form), unknowns, fixed(given[None])
                )

    def force_coasts(self, first: float, last: float) -> None:
        """The first and last arcs last this long: exactly, if the throttle is free between them."""
        slack = 0.0 if ArcKind.THROTTLED in self._kinds else np.inf
        for length, ends in ((first, self._times[:2]), (last, self._times[-2:])):
            if length:
                self._program.bound_difference(ends[0], ends[1], length, length + slack)

    def _keep_from_sun(self, least: float) -> None:
        ends, fractions = self._segments(np.arange(len(self._kinds)))
        low = least + distance.SUN_MARGIN_AU
        self._program.require(distance.sun_distance(), ends, fixed(fractions), low, np.inf)

    def _keep_lit(self, burns: Indices) -> None:
        (ends, fractions), engine = self._segments(burns), self._forces.smooth
        constants = np.tile(engine.constants, (len(burns), 1))
        self._program.require(
            distance.power_surplus(engine.form),
            np.hstack([ends, np.tile(self._launch, (len(burns), 1))]),
            fixed(np.column_stack([fractions, self._modes[burns], constants])),
            distance.SURPLUS_MARGIN,
            np.inf,
        )

    def _add_throttled(self, guess: Path, edges: Array) -> Indices:
        chosen, modes = self._kinds == ArcKind.THROTTLED, self._mode_count
        burning = np.diff(guess.burn_times(edges, modes), axis=0)
        throttles = burning[chosen] / np.diff(edges)[chosen, None]
        thrust = guess.directions_at((edges[:-1] + edges[1:])[chosen] / 2)
        controls = self._program.unknowns(
            np.hstack([0.9 * thrust, 0.05 / modes + 0.9 * throttles]),
            [-np.inf] * 3 + [0] * modes,
            [np.inf] * 3 + [1 if modes == 1 else np.inf] * modes,
        )
        if modes > 1:
            total = Term(lambda throttle, _: ca.sum1(throttle), modes)
            self._program.require(total, controls[:, 3:], low=-np.inf, high=1.0)
        self._program.require(_SQUARE, controls[:, :3], low=-np.inf, high=1.0)
        self._require(ArcKind.THROTTLED, controls, np.empty((len(controls), 0)))
        return controls

    def _add_burns(self, guess: Path, edges: Array) -> tuple[Indices, Array]:
        """Segments of one burn share the node between them."""
        chosen = np.flatnonzero(self._kinds == ArcKind.BURN)
        times = np.linspace(edges[chosen], edges[chosen + 1], NODES, axis=1)
        numbers = ((NODES - 1) * chosen + self._arcs[chosen])[:, None] + np.arange(NODES)
        _, first, nodes = np.unique(numbers, return_index=True, return_inverse=True)
        offsets = self._program.unknowns(np.zeros((len(first), 2)))[nodes]
        bases = _axes_about(unit(guess.directions_at(times.ravel()[first])))[nodes]
        throttles = np.eye(self._mode_count)[self._modes[chosen] - ON]
        settings = np.hstack([throttles, bases.reshape(-1, 9 * NODES)])
        self._require(ArcKind.BURN, offsets.reshape(-1, 2 * NODES), settings)
        if len(chosen) and self._forces.form.engine.may_go_out:
            self._keep_lit(chosen)
        return offsets, bases

    def _segments(self, chosen: Indices) -> tuple[Indices, Array]:
        """For each, its arc's two times and its own two states; and where it lies in the arc."""
        arcs = self._arcs[chosen]
        times = self._times[arcs], self._times[arcs + 1]
        fractions = np.vstack([np.column_stack([f[:-1], f[1:]]) for f in self._fractions])
        return np.column_stack([*times, self.states[chosen], self.states[chosen + 1]]), fractions[
            chosen
        ]

    def _require(self, kind: ArcKind, controls: Indices, settings: Array) -> None:
        chosen = np.flatnonzero(self._kinds == kind)
        if not len(chosen):
            return
        ends, fractions = self._segments(chosen)
        self._defects[chosen] = self._program.require(
            runge_kutta.defect(kind, self._forces.form),
            np.hstack([ends, np.tile(self._launch, (len(chosen), 1)), controls]),
            runge_kutta.defect_parameters(self._forces, kind, fractions, settings),
        )

    def solved_leg(self, optimum: Optimum, cost_scale: float) -> SolvedLeg:
        """Sample the optimum. Multipliers are divided by `cost_scale` to give the costates."""
        ends = np.maximum.accumulate(optimum.x[self._times])
        mesh = [
            arc._replace(edges=np.interp(fractions, [0, 1], ends[n : n + 2]))
            for n, (arc, fractions) in enumerate(zip(self._mesh, self._fractions, strict=True))
        ]
        edges = edges_of(mesh)
        times = np.linspace(edges[:-1], edges[1:], 2 * SAMPLES + 1, axis=1)
        controls, states = self._controls(optimum.x), optimum.x[self.states]
        elements, costates = (
            values.reshape(len(times), -1, 7)
            for values in runge_kutta.sampler(self._forces.form)(
                np.tile(self._forces.constants, (len(times), 1)),
                edges[:-1] - optimum.x[self._launch].sum(),
                np.diff(edges) / SAMPLES,
                states[:-1],
                controls,
                self._forces.planet_positions(times),
                optimum.multipliers[self._defects] / cost_scale,
            )
        )
        # The finer steps end a little off the next state: the difference is spread over them.
        elements += (states[1:, None] - elements[:, -1:]) * np.linspace(0, 1, SAMPLES + 1)[:, None]
        costates = cartesian_costates(elements.reshape(-1, 7), costates.reshape(-1, 7))
        return SolvedLeg(
            mesh,
            times[:, ::2],
            elements,
            controls[:, ::2],
            costates.reshape(elements.shape),
            bool((np.diff(ends) > 0.99 * self._longest).any()),
        )

    def _controls(self, x: Array) -> Array:
        """The controls at the samples and midway between them; a burn's are quadratic in a step."""
        controls = np.zeros((len(self._kinds), 2 * SAMPLES + 1, 3 + self._mode_count))
        controls[self._kinds == ArcKind.THROTTLED] = x[self._throttles][:, None]
        bases, offsets = np.moveaxis(self._bases, 2, 0), np.moveaxis(x[self._offsets], 2, 0)
        directions = unit(
            _quadratic_weights() @ runge_kutta.stereographic_direction(bases, offsets[..., None])
        )
        burns = np.flatnonzero(self._kinds == ArcKind.BURN)
        controls[burns, :, :3] = directions
        controls[burns, :, 3 + self._modes[burns] - ON] = 1.0
        return controls


def _axes_about(directions: Array) -> Array:
    """Each direction, and two more at right angles to it."""
    second = unit(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)]))
    return np.stack([directions, second, np.cross(directions, second)], axis=1)


@cache
def _quadratic_weights() -> Array:
    """The Lagrange interpolation weights of the nodes, at each time of `_controls`."""
    weights = np.zeros((2 * SAMPLES + 1, NODES))
    for row, place in enumerate(np.linspace(0, STEPS, 2 * SAMPLES + 1)):
        step = min(int(place), STEPS - 1)
        s = place - step
        weights[row, 2 * step :][:3] = (1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)
    return weights
