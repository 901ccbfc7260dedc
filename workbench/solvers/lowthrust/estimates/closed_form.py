"""Closed-form estimates of the delta-v between orbits, for screening. They are meant to err low.

Alone, the changes of size, of the eccentricity vector e and of the orbit's unit normal n would cost

    size = |a2^-0.5 - a1^-0.5|,    shape = v |e2 - e1| / 2,    plane = v_node |n2 - n1|

v is the larger orbit's circular speed, and v_node the least transverse speed at a mutual node. Size
and shape are scaled down where two tangential impulses cost less. Together they take

    delta-v = sqrt(max(size, shape)^2 + plane^2)

A rendezvous adds phasing and the losses of finite burns. The v-infinity of an assist comes from
Tisserand's parameter. All are canonical, and take arrays whose last dimension is a state.
`capacity` is the delta-v that the engine gives if it runs for the whole flight.

The combination is the project's own. For changes of near-circular orbits, see

Edelbaum (1961), "Propulsion requirements for controllable satellites", ARS Journal 31, 1079-1089.
"""

from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array

# V-infinity leveraging: the v-infinity at an assist for each unit of delta-v spent on eccentricity.
# It is 2 near a circle, and more with a burn far out on a resonant orbit.
LEVERAGE = 3.0
_PATH_POINTS = 120


class _Conic(NamedTuple):
    radius: Array
    outward: Array
    pole: Array
    eccentricity: Array  # the vector
    e: Array
    p: Array
    a: Array  # NaN for an open orbit, as every estimate then is


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i", a, b)


def _length(a: Array) -> Array:
    return np.sqrt(_dot(a, a))


def _conic(states: Array) -> _Conic:
    position, velocity = states[..., :3], states[..., 3:]
    radius, momentum = _length(position), np.cross(position, velocity)
    outward, p = position / radius[..., None], _dot(momentum, momentum)
    eccentricity = np.cross(velocity, momentum) - outward
    e = _length(eccentricity)
    a = p / np.where(e < 1, 1 - e**2, np.nan)
    return _Conic(radius, outward, momentum / np.sqrt(p)[..., None], eccentricity, e, p, a)


def apsis_speed(here: Array, opposite: Array) -> Array:
    return np.sqrt(2 * opposite / (here * (here + opposite)))


def _two_burns(radius: Array, first: Array, second: Array) -> Array:
    """Two tangential impulses from a circle to these apsides; the second is given at `first`."""
    leaving = apsis_speed(radius, first) - radius**-0.5
    return abs(leaving) + abs(apsis_speed(first, second) - apsis_speed(first, radius))


def _components(start: _Conic, end: _Conic) -> tuple[Array, Array, Array]:
    """The impulses that the changes of size, of shape and of plane would each take alone."""
    apsides = end.a * (1 + end.e), end.a * (1 - end.e)
    exact = np.minimum(_two_burns(start.a, *apsides), _two_burns(start.a, *apsides[::-1]))
    size, speed = abs(end.a**-0.5 - start.a**-0.5), np.maximum(start.a, end.a) ** -0.5
    # Near a circle the larger of the first two is the cost. Far from one, both overstate it.
    reduction = np.minimum(exact / (np.maximum(size, speed * end.e / 2) + 1e-12), 1.0)
    shape = speed * _length(end.eccentricity - start.eccentricity) / 2
    node = np.cross(start.pole, end.pole)
    node /= _length(node)[..., None] + 1e-12
    node_speeds = [
        (1 - abs(_dot(orbit.eccentricity, node))) / np.sqrt(orbit.p) for orbit in (start, end)
    ]
    return (
        reduction * size,
        reduction * shape,
        np.minimum(*node_speeds) * _length(end.pole - start.pole),
    )


def _finite_burn(burn: Array, capacity: Array | float, half_arc: float) -> Array:
    """The delta-v of impulses at two points of the orbit, when they are spread over arcs.

    `half_arc` is the angle from an arc's middle to its ends for an engine that never stops.
    """
    angle = half_arc * burn / capacity + 1e-9
    return burn * np.arcsin(np.minimum(angle, 1.0)) / np.minimum(angle, 1.0)


def _angle(start: Array, end: Array, pole: Array) -> Array:
    return np.arctan2(_dot(np.cross(start, end), pole), _dot(start, end))


def _equation_of_centre(orbit: _Conic) -> Array:
    """The true anomaly less the mean one."""
    true = _angle(orbit.eccentricity, orbit.outward, orbit.pole)
    eccentric = np.arctan2(np.sqrt(orbit.p / orbit.a) * np.sin(true), orbit.e + np.cos(true))
    return true - eccentric + orbit.e * np.sin(eccentric)


def _wrapped(angle: Array) -> Array:
    return abs((angle + np.pi) % (2 * np.pi) - np.pi)


def between_orbits(origins: Array, targets: Array) -> Array:
    """To match the target's orbit, wherever the target is on it."""
    size, shape, plane = _components(_conic(origins), _conic(targets))
    return np.hypot(np.maximum(size, shape), plane)


def to_rendezvous(origins: Array, targets: Array, duration: Array, capacity: Array) -> Array:
    """From states at the departure to states at the arrival, with phasing."""
    start, end = _conic(origins), _conic(targets)
    size, shape, plane = _components(start, end)
    drift = duration * (start.a**-1.5 + end.a**-1.5) / 2
    swept = _angle(start.outward, end.outward, start.pole)
    phase_error = swept - _equation_of_centre(end) + _equation_of_centre(start) - drift
    # Radial thrust, and the curvature of mean motion against delta-v, remove some at no cost.
    phase_error = np.maximum(_wrapped(phase_error) - 2 * shape - size**2 * duration, 0.0)
    # Burn, coast and burn back: phase error = 3 (V T / 2 - (V^2 + size^2) T / (4 capacity)) / a
    needed = size**2 / capacity + 4 * phase_error * np.minimum(start.a, end.a) / (3 * duration)
    phasing = needed / (1 + np.sqrt(np.maximum(1 - needed / capacity, 0.0)))
    in_plane = np.maximum(np.maximum(size, phasing), _finite_burn(shape, capacity, 1.1))
    return np.hypot(in_plane, _finite_burn(plane, capacity, np.pi / 2))


def _to_position(start: _Conic, positions: Array) -> tuple[Array, Array]:
    """The impulses, in the plane and out of it, that make an orbit pass through a point."""
    radius = _length(positions)
    own_radius = start.p / (1 + _dot(start.eccentricity, positions) / radius)
    in_plane = abs(apsis_speed(own_radius, radius) - own_radius**-0.5)
    return in_plane, abs(_dot(start.pole, positions)) / (
        radius * np.sqrt(np.maximum(own_radius, radius))
    )


def to_intercept(origins: Array, targets: Array, duration: Array) -> Array:
    """From states at the departure to positions at the arrival, at any speed."""
    start, positions = _conic(origins), targets[..., :3]
    in_plane, plane = _to_position(start, positions)
    coasted = duration * start.a**-1.5 - _equation_of_centre(start)
    phase_error = _wrapped(_angle(start.outward, positions, start.pole) - coasted)
    # The equation of the centre adds at most 2.1 e.
    phase_error = np.maximum(phase_error - 2.1 * start.e, 0.0)
    # One impulse V shifts the longitude by at most (3 n T + 6) V / v, at the circular speed v.
    return np.hypot(
        np.maximum(in_plane, phase_error * start.a**-0.5 / (3 * duration * start.a**-1.5 + 6)),
        plane,
    )


def to_cross(origin: Array, targets: Array) -> Array:
    """To make the orbit of one state cross the path of each target, at any time."""
    start, end = _conic(origin), _conic(targets)
    node = np.cross(start.pole, end.pole) + 1e-12 * end.outward
    node /= _length(node)[..., None]
    angles = np.linspace(0, 2 * np.pi, _PATH_POINTS, endpoint=False)[:, None, None]
    directions = np.cos(angles) * node + np.sin(angles) * np.cross(end.pole, node)
    radius = end.p / np.maximum(1 + _dot(end.eccentricity, directions), 1e-3)
    return np.hypot(*_to_position(start, radius[..., None] * directions)).min(axis=0)


def after_assists(planet: Array, targets: Array, launch_vinf: float, assists: int) -> Array:
    """To match each target's orbit by gravity assists, the last of them at this planet."""
    start, end = _conic(planet), _conic(targets)
    tisserand = start.a / end.a + 2 * np.sqrt(end.p / start.a) * _dot(start.pole, end.pole)
    vinf = np.sqrt(np.maximum(3 - tisserand, 0.0) / start.a)
    launched = np.minimum(vinf, launch_vinf)
    return to_cross(planet, targets) + launched + (vinf - launched) / LEVERAGE**assists


def mean_square_distance(states: Array) -> Array:
    """The squared distance at which sunlight is as strong as it is on average over the orbit."""
    orbit = _conic(states)
    return orbit.a * np.sqrt(orbit.a * orbit.p)
