"""Properties derived from an orbit: its class, its Earth MOID and a quick estimate of delta-v.

The classes are the NEO groups of JPL's Center for Near-Earth Object Studies,
https://cneos.jpl.nasa.gov/about/neo_groups.html.

The delta-v is the project's own estimate, by a Hohmann-like transfer from 1 au to an apsis at r:

    launch = sqrt(v1^2 + 1 - 2 v1 cos(k i) + 2 vc^2) - vc,    v1 = sqrt(2 r / (1 + r))
    rendezvous = sqrt(v2^2 + va^2 - 2 v2 va cos((1 - k) i)),    v2 = v1 / r

vc is the parking orbit's speed and va the asteroid's at r. The least sum is taken over both apsides
and eleven shares k of the plane change.
"""

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.twobody.escape import escape_burn
from workbench.kernels.twobody.moid import moids
from workbench.kernels.units import SPEED_KM_S
from workbench.sky.planets import EARTH
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.sky.time import time_from_jd

CLASSES = ("Atira", "Aten", "Apollo", "Amor", "Other")
TYPICAL_ALBEDO = 0.14
_PARKING_RADIUS_KM = EARTH.radius_km + 200


def earth_moid_au(table: OrbitTable) -> Array:
    """The stored MOID, or else that from the Earth centre's osculating orbit at the row's epoch."""
    moid_au = np.array(table["moid_au"], float)
    wanted = np.isnan(moid_au)
    if wanted.any():
        rows = table.take(wanted)
        epochs, which = np.unique(rows["epoch_jd_tdb"], return_inverse=True)
        moid_au[wanted] = moids(rows.states(), EARTH.states(time_from_jd(epochs))[which])
    return moid_au


def class_codes(a_au: Array, perihelion_au: Array, aphelion_au: Array) -> np.ndarray:
    """Indices into `CLASSES`. An open orbit has no aphelion, and is classed as Other."""
    closed = np.isfinite(aphelion_au)
    tests = [aphelion_au < 0.983, a_au < 1, perihelion_au <= 1.017, perihelion_au < 1.3]
    return np.select([closed & test for test in tests], range(4), 4)


def node_distance_au(perihelion_au: Array, e: Array, anomaly_deg: Array) -> Array:
    """The distance from the Sun at a true anomaly; NaN if a hyperbola does not reach it."""
    denominator = 1 + e * np.cos(np.radians(anomaly_deg))
    return perihelion_au * (1 + e) / np.where(denominator > 0, denominator, np.nan)


def quick_delta_v_km_s(perihelion_au: Array, aphelion_au: Array, i_deg: Array) -> Array:
    """Two burns from a 200 km orbit, by half an ellipse from 1 au to either apsis.

    The burns share the change of plane. The phasing and the line of nodes are assumed ideal.
    """
    circular = np.sqrt(EARTH.gm_km3_s2 / _PARKING_RADIUS_KM) / SPEED_KM_S
    inclination, least = np.radians(i_deg), np.full(len(i_deg), np.inf)
    for share in np.linspace(0, 1, 11):
        cos_departure, cos_arrival = np.cos(share * inclination), np.cos((1 - share) * inclination)
        for apsis, other_apsis in (aphelion_au, perihelion_au), (perihelion_au, aphelion_au):
            leaving = np.sqrt(2 * apsis / (1 + apsis))  # vis-viva
            arriving, asteroid_speed = (
                leaving / apsis,
                np.sqrt(2 * other_apsis / (apsis * (apsis + other_apsis))),
            )
            launch = escape_burn(leaving**2 + 1 - 2 * leaving * cos_departure, circular)
            rendezvous = np.sqrt(
                np.abs(
                    arriving**2 + asteroid_speed**2 - 2 * arriving * asteroid_speed * cos_arrival
                )
            )
            least = np.minimum(least, launch + rendezvous)
    return least * SPEED_KM_S
