"""Plans: chemical flights in a few numbers each, held together as an array of (plan, leg, column).

A leg has its dates and v-infinities, then the time and vector of each deep-space burn, in order.
A burn of size zero is idle: it may be moved to where it pays. A leg has room for at least one.
"""

import numpy as np

from workbench.kernels.impulsive.primer import primers_along
from workbench.kernels.jit import Array
from workbench.kernels.units import TIME_DAYS
from workbench.solvers.problem import Route

START, END, LEAVING, ARRIVING = 0, 1, slice(2, 5), slice(5, 8)
DELTA_V, LAUNCH_PRICE = 8, 9  # of the whole leg; and -c ln(launch mass), on the first leg
PRIMER = slice(10, 16)  # and its rate, at the last burn
FIRST_BURN = 16
# A deep-space burn keeps this far from the ends of its leg, so that it is not taken for theirs.
BURN_MARGIN = 1e-3 / TIME_DAYS
NO_BURN = 1e-9  # 0.03 mm/s


def burns_of(plans: Array) -> Array:
    """A view of (plan, leg, burn, time and vector)."""
    return plans[..., FIRST_BURN:].reshape(
        *plans.shape[:-1], (plans.shape[-1] - FIRST_BURN) // 4, 4
    )


def blank_plans(count: int, legs: int, burns: int = 1) -> Array:
    return np.zeros((count, legs, FIRST_BURN + 4 * max(burns, 1)))


def burn_windows(route: Route, plans: Array) -> tuple[Array, Array]:
    """The first and the last time for a burn on each leg."""
    coasts = np.array([max(stop.encounter.coast, BURN_MARGIN) for stop in route.stops])
    return plans[..., START] + coasts[:-1], plans[..., END] - coasts[1:]


def with_burns_at(route: Route, plans: Array, shares: Array | float) -> Array:
    """Plans in which a burn that has no time yet gets a share of the time that it may take."""
    new, (first, last) = plans.copy(), burn_windows(route, plans)
    times = plans[..., FIRST_BURN]
    new[..., FIRST_BURN] = np.where(np.isnan(times), first + shares * (last - first), times)
    return new


def with_burns(plans: Array, burns: Array) -> Array:
    """Plans with these burns, put in order."""
    plans, order = plans.copy(), burns[..., :1].argsort(axis=-2, kind="stable")
    burns_of(plans)[:] = np.take_along_axis(burns, order, axis=-2)
    return plans


def with_spare_burn(route: Route, plans: Array) -> Array:
    """Plans with room for one more burn, which is idle, half way to the first."""
    spare = np.zeros((*plans.shape[:-1], 4))
    spare[..., 0] = (burn_windows(route, plans)[0] + plans[..., FIRST_BURN]) / 2
    return np.concatenate([plans[..., :FIRST_BURN], spare, plans[..., FIRST_BURN:]], axis=-1)


def stacked(plans: list[Array]) -> Array:
    """Single plans as one array. Those with room for fewer burns get idle ones at their starts."""
    together = np.zeros((len(plans), len(plans[0]), max(plan.shape[-1] for plan in plans)))
    for new, plan in zip(together, plans, strict=True):
        new[:, :FIRST_BURN], new[:, FIRST_BURN::4] = plan[:, :FIRST_BURN], plan[:, START, None]
        new[:, FIRST_BURN - plan.shape[-1] :] = plan[:, FIRST_BURN:]
    return together


def start_states(route: Route, plans: Array) -> Array:
    """The heliocentric state at the start of each leg."""
    bodies = [stop.track(plans[:, n, START]) for n, stop in enumerate(route.stops[:-1])]
    states = np.stack(bodies, axis=1)
    states[..., 3:] += plans[..., LEAVING]
    return states


def primers_at(route: Route, plans: Array, times: Array, known: Array | None = None) -> Array:
    """The primer and its rate at times, which are (plan, leg, time).

    `known` is when each leg has its `PRIMER`, if not at its last burn.
    """
    burns, legs = burns_of(plans), plans.shape[0] * plans.shape[1]
    known = burns[..., -1, 0] if known is None else known
    given = plans[..., START], start_states(route, plans), burns, known, plans[..., PRIMER], times
    flat = [each.reshape(legs, *each.shape[2:]).copy() for each in given]
    return primers_along(*flat).reshape(*times.shape, 6)


def burn_sizes(route: Route, plans: Array) -> Array:
    """For each leg: the burn at its start, each deep-space burn, and the burn at its end."""
    leaving, arriving = (np.linalg.norm(plans[..., vinf], axis=-1) for vinf in (LEAVING, ARRIVING))
    sizes = np.zeros((*plans.shape[:-1], burns_of(plans).shape[-2] + 2))
    sizes[..., 1:-1] = np.linalg.norm(burns_of(plans)[..., 1:], axis=-1)
    for n, (origin, target) in enumerate(zip(route.stops, route.stops[1:], strict=False)):
        sizes[:, n, 0] = origin.encounter.delta_v(leaving[:, n])
        sizes[:, n, -1] = target.encounter.delta_v(arriving[:, n])
    return sizes


def features_of(plans: Array) -> Array:
    """A row for each plan, scaled so that a difference of 1 in any column makes another flight."""
    dates = plans[..., [START, END]] * (TIME_DAYS / 30)
    speeds = np.concatenate([plans[..., LEAVING], plans[..., ARRIVING]], axis=-1) / 0.035
    columns = np.concatenate([dates, speeds], axis=-1)
    return columns.reshape(len(plans), columns.shape[1] * columns.shape[2])


def burn_features_of(plans: Array) -> Array:
    """Likewise, for when each leg's burns come: 60 days count for a burn of 1 km/s."""
    burns = burns_of(plans)
    sizes = np.linalg.norm(burns[..., 1:], axis=-1)
    return (sizes * (burns[..., 0] - plans[..., START, None])).sum(axis=-1) / 0.035
