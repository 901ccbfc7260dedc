"""The variables that the three-body studies share. Vectors are in the rotating frame."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from workbench.kernels.cr3bp.dynamics import ThreeBody
from workbench.kernels.jit import Array
from workbench.kernels.numerics.track import Track
from workbench.results.dataset import Variables, described
from workbench.solvers.cr3bp.propagation import plot_times
from workbench.solvers.cr3bp.stability import STABLE_BELOW, PeriodicOrbit
from workbench.solvers.cr3bp.survival import Stay
from workbench.solvers.cr3bp.system import CR3BPSystem

SAMPLES = 121
_MAX_STAY_SAMPLES = 20_000
_SYSTEM_FIELDS = {
    "primary": ("1", "primary"),
    "secondary": ("1", "secondary"),
    "primary_gm_km3_s2": ("km3/s2", "GM of the primary"),
    "secondary_gm_km3_s2": ("km3/s2", "GM of the secondary"),
    "distance_km": ("km", "distance between the bodies"),
    "secondary_radius_km": ("km", "radius of the secondary"),
}


def system_variables(cr3bp: CR3BPSystem) -> Variables:
    points = cr3bp.lagrange_points_km()
    frame = "axis of the turning frame on the secondary; x points away from the primary"
    return {
        **{
            name: described((), getattr(cr3bp, name), *words)
            for name, words in _SYSTEM_FIELDS.items()
        },
        "mass_ratio": described((), cr3bp.mass_ratio, "1", "mass ratio"),
        "axis": described("axis", ["x", "y", "z"], "1", frame),
        "point": described("point", list(points), "1", "Lagrange point"),
        "lagrange_km": described(("point", "axis"), list(points.values()), "km", "Lagrange point"),
    }


def system_of(result: xr.Dataset) -> CR3BPSystem:
    return CR3BPSystem(*(result[name].item() for name in _SYSTEM_FIELDS))


def path_variables(
    cr3bp: CR3BPSystem, dim: str, tracks: Sequence[Track], prefix: str = ""
) -> Variables:
    """The times, positions and velocities at `SAMPLES` points along each track."""
    times = np.array([plot_times(track, SAMPLES) for track in tracks])
    states = np.array([track(when) for track, when in zip(tracks, times, strict=True)])
    dims = (dim, "sample", "axis")
    position_km, velocity_m_s = (
        cr3bp.unit_km * states[..., :3],
        1e3 * cr3bp.unit_km_s * states[..., 3:],
    )
    return {
        f"{prefix}time_days": described(dims[:2], cr3bp.unit_days * times, "day", "time flown"),
        f"{prefix}position_km": described(dims, position_km, "km", "position"),
        f"{prefix}velocity_m_s": described(dims, velocity_m_s, "m/s", "velocity"),
    }


def orbit_variables(
    cr3bp: CR3BPSystem, amplitudes_km: Array, orbits: Sequence[PeriodicOrbit]
) -> Variables:
    def each(name: str, unit: float = 1.0) -> Array:
        return unit * np.array([getattr(orbit, name) for orbit in orbits])

    m_s, states = (
        1e3 * cr3bp.unit_km_s,
        each("start") * np.repeat([cr3bp.unit_km, cr3bp.unit_km_s], 3),
    )
    columns = {
        "amplitude_km": (amplitudes_km, "km", "amplitude"),
        "speed_m_s": (1e3 * np.abs(states[:, 4]), "m/s", "speed at the start"),
        "period_days": (each("period", cr3bp.unit_days), "day", "period"),
        "closest_km": (each("closest", cr3bp.unit_km), "km", "least distance from the secondary"),
        "jacobi_constant": (cr3bp.jacobi_constant(states), "1", "Jacobi constant"),
        "jacobi_m2_s2": (each("jacobi", m_s**2), "m2/s2", "Jacobi constant less (1-mu)(3-mu)"),
        "jacobi_drift_m2_s2": (each("jacobi_drift", m_s**2), "m2/s2", "its range over a period"),
        "closure_m": (each("closure", 1e3 * cr3bp.unit_km), "m", "miss after a period"),
        "stability_index": (each("stability_index"), "1", "stability index"),
        "stable": (each("stability_index") < STABLE_BELOW, "1", "linearly stable"),
    }
    values, modes = each("eigenvalues"), ("orbit", "mode")
    return {
        **{name: described("orbit", *column) for name, column in columns.items()},
        "eigenvalue_real": described(modes, values.real, "1", "monodromy eigenvalue, real part"),
        "eigenvalue_imag": described(modes, values.imag, "1", "monodromy eigenvalue, imaginary"),
    }


def stay_variables(cr3bp: CR3BPSystem, model: ThreeBody, stays: Sequence[Stay]) -> Variables:
    """The outcome of each orbit's stay, and the path of the last one."""
    last, every = stays[-1], -(-len(stays[-1].times) // _MAX_STAY_SAMPLES)
    kept = np.r_[0 : len(last.times) - 1 : every, -1]
    days = [cr3bp.unit_days * stay.times[-1] for stay in stays]
    sunlight_m_s2 = 1e3 * model.lightness * cr3bp.primary_gm_km3_s2 / cr3bp.distance_km**2
    return {
        "fate": described("orbit", [stay.fate for stay in stays], "1", "fate over the stay"),
        "survived_days": described("orbit", days, "day", "time until impact, escape or the end"),
        "eccentricity": described((), model.eccentricity, "1", "eccentricity during the stay"),
        "sunlight_m_s2": described(
            (), sunlight_m_s2, "m/s2", "push of sunlight at the mean distance"
        ),
        "stay_time_days": described("moment", cr3bp.unit_days * last.times[kept], "day", "time"),
        "stay_position_km": described(
            ("moment", "axis"), cr3bp.unit_km * last.positions[kept], "km", "position in the stay"
        ),
    }


def parking_facts(result: xr.Dataset) -> dict[str, str]:
    """The secondary and the last orbit, in words."""
    orbit = result.isel(orbit=-1, missing_dims="ignore")
    index = float(orbit["stability_index"])
    facts = {
        "Radius": f"{float(result['secondary_radius_km']):,.4g} km",
        "GM": f"{float(result['secondary_gm_km3_s2']):.4g} km3/s2",
        "Amplitude": f"{float(orbit['amplitude_km']):,.5g} km",
        "Period": f"{float(orbit['period_days']):,.5g} days",
        "Speed": f"{float(orbit['speed_m_s']):,.5g} m/s",
        "Stability": "stable" if orbit["stable"] else f"unstable, index {index:,.4g}",
        "Closes to": f"{float(orbit['closure_m']):.1g} m",
    }
    if "fate" in orbit:
        fate, days = orbit["fate"].item(), float(orbit["survived_days"])
        facts["Stay"] = f"{fate}{'' if fate == 'survives' else ' after'} {days:,.4g} days"
    return facts
