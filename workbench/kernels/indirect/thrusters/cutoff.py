"""The jump of the costates where the power crosses the least that some thrusters need.

The state forces this switch, so the engine's part E of the Hamiltonian jumps. With the power P,

    lr+ = lr- + nu dP/dr,    nu = (E- - E+) / P'

which keeps the Hamiltonian, but for a jump of -nu dP/dt if the array ages. At a corner where the
thrust is continuous, nu is zero.

Bryson and Ho (1975), Applied Optimal Control, on discontinuities in the system equations.
"""

from workbench.kernels.indirect.arc import (
    BLOCK,
    NOMINAL_SIZE,
    POSITION,
    POSITION_COSTATE,
    VELOCITY,
    Sensitivity,
    blocks_end,
    put_tangent,
    rate_of,
    tangent,
    tangent_of,
)
from workbench.kernels.jit import Array, routine
from workbench.kernels.numerics.vectors import add_scaled, dot, put, take
from workbench.kernels.propulsion.thrusters import Supply

_CONTINUOUS = 1e-12  # a jump of E below this share of it is rounding error


@routine
def jump_costates(
    before: Sensitivity,
    after: Sensitivity,
    supply: Supply,
    ageing: float,
    state: Array,
    rates: Array,
) -> None:
    """Apply the jump to a state and its tangents, given E on both sides and the earlier rates."""
    drop = before.value - after.value
    if abs(drop) <= _CONTINUOUS * (abs(before.value) + abs(after.value)):
        return
    # On the boundary P is fixed, so only these two derivatives of the drop count.
    by_primer = before.by_primer - after.by_primer
    loss = Sensitivity(drop, by_primer, before.by_mass_costate - after.by_mass_costate, 0.0, 0.0)
    loss_rate = rate_of(loss, state, -before.by_primer, -before.by_mass_costate)
    position, velocity = take(state, POSITION), take(state, VELOCITY)
    square_rate = 2.0 * dot(position, velocity)
    power_rate = supply.slope * square_rate + supply.rate
    nu = drop / power_rate
    for block in range(NOMINAL_SIZE, blocks_end(state), BLOCK):  # d_x includes the crossing's delay
        d_position = tangent(state, block, POSITION)
        delay = -2.0 * supply.slope / power_rate * dot(position, d_position)
        d_position = add_scaled(d_position, delay, velocity)
        d_velocity = add_scaled(tangent(state, block, VELOCITY), delay, take(rates, VELOCITY))
        d_square = 2.0 * dot(position, d_position)
        d_slope = supply.curvature * d_square + ageing * supply.slope * delay
        d_square_rate = 2.0 * (dot(velocity, d_position) + dot(position, d_velocity))
        d_power_rate = d_slope * square_rate + supply.slope * d_square_rate
        d_power_rate += ageing * (supply.slope * d_square + supply.rate * delay)
        d_nu = (tangent_of(loss, state, block) + loss_rate * delay - nu * d_power_rate) / power_rate
        d_costate = tangent(state, block, POSITION_COSTATE)
        d_costate = add_scaled(d_costate, 2.0 * (d_nu * supply.slope + nu * d_slope), position)
        d_costate = add_scaled(d_costate, 2.0 * nu * supply.slope, d_position)
        put_tangent(state, block, POSITION_COSTATE, d_costate)
    costate = add_scaled(take(state, POSITION_COSTATE), 2.0 * nu * supply.slope, position)
    put(state, POSITION_COSTATE, costate)
    if ageing != 0.0:
        state[blocks_end(state)] += nu * supply.rate
