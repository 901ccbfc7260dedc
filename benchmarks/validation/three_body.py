"""The swarm's teaching problem, a halo orbit, and parking and landing at 2009 OS5."""

import math

import numpy as np

import workbench as wb
from benchmarks.three_body import LANDING
from benchmarks.validation.row import Row
from workbench.kernels.jit import Array

_MASS_RATIO = 0.01215058561


def rows() -> list[Row]:
    return [*_hohmann(), *_halo(), *_asteroid()]


def _transfer(x: Array) -> tuple[float, float, float, float]:
    """Both impulses, the half period and the apoapsis, from the first impulse and its tilt."""
    radial, along = x[0] * math.sin(x[1]), 1 + x[0] * math.cos(x[1])
    axis = 1 / (2 - radial**2 - along**2)
    apoapsis = axis * (1 + math.sqrt(max(1 - along**2 / axis, 0)))
    return x[0], abs(3**-0.5 - along / 3), math.pi * axis**1.5, apoapsis


def _hohmann() -> list[Row]:
    found = wb.particle_swarm(
        lambda x: sum(_transfer(x)[:2]),
        [(0, 0.4), (-math.pi, math.pi)],
        equalities=lambda x: _transfer(x)[3] - 3,
        penalty=0.1,
    )
    computed = "{:.4f}, {:.4f}, {:.3f}".format(*_transfer(found.x))
    quantity = "Hohmann transfer from radius 1 to 3, by swarm: impulses and time"
    return [Row(quantity, "closed form", "0.2247, 0.1691, 8.886", computed)]


def _halo() -> list[Row]:
    system = {"primary": "earth", "secondary": "moon", "mass_ratio": _MASS_RATIO}
    pair = wb.three_body(**system)
    asked = {"study": "periodic_orbit", "family": "halo", "amplitude_km": 0.1 * pair.distance_km}
    orbit = wb.run(asked | {"system": system}).isel(orbit=0, sample=0, axis=0)
    x0 = float(orbit["position_km"]) / pair.distance_km + 1 - _MASS_RATIO
    vy0 = 1e-3 * float(orbit["speed_m_s"]) / pair.unit_km_s * pair.model.scale
    computed = f"{x0:.8f}, {vy0:.8f}, {float(orbit['period_days']) / pair.unit_days:.8f}"
    quantity = "Earth-Moon halo orbit with z0 = 0.1: x0, vy0 and period"
    return [Row(quantity, "reference solution", "0.82798469, 0.21544563, 2.78578845", computed)]


def _asteroid() -> list[Row]:
    impulses_mm_s = 1e3 * wb.run(LANDING)["delta_v_m_s"].values
    return [
        Row(
            "Landing impulses to eight sites on 2009 OS5, mm/s",
            "Lopez",
            "6.55 to 8.93",
            f"{np.min(impulses_mm_s):.2f} to {np.max(impulses_mm_s):.2f}",
            "The published impulses are not the minima. A separate program finds 6.39 to 6.43; "
            "the cheapest here skim the sphere once before they land.",
        )
    ]
