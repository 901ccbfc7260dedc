"""What follows from an orbit: its class, its distance from the Earth's, the cost of reaching it."""

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.twobody.moid import least_distances
from workbench.kernels.units import SPEED_KM_S
from workbench.sky.planets import EARTH
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.sky.time import time_from_jd

CLASSES = ("Atira", "Aten", "Apollo", "Amor", "Other")
TYPICAL_ALBEDO = 0.14
_PARKING_RADIUS_KM = EARTH.radius_km + 200


def earth_moid_au(table: OrbitTable) -> Array:
    """Against the osculating orbit of the Earth's centre at each row's epoch."""
    moid_au = np.array(table["moid_au"], float)
    wanted = np.isnan(moid_au)
    if wanted.any():
        rows = table.take(wanted)
        epochs, which = np.unique(rows["epoch_jd_tdb"], return_inverse=True)
        moid_au[wanted] = least_distances(rows.states(), EARTH.states(time_from_jd(epochs))[which])
    return moid_au


def class_codes(a_au: Array, perihelion_au: Array, aphelion_au: Array) -> np.ndarray:
    """Places in `CLASSES`. An open orbit has no aphelion, and is of no class."""
    closed = np.isfinite(aphelion_au)
    tests = [aphelion_au < 0.983, a_au < 1, perihelion_au <= 1.017, perihelion_au < 1.3]
    return np.select([closed & test for test in tests], range(4), 4)


def node_distance_au(perihelion_au: Array, e: Array, anomaly_deg: Array) -> Array:
    """The distance from the Sun at a true anomaly; NaN if a hyperbola does not reach it."""
    denominator = 1 + e * np.cos(np.radians(anomaly_deg))
    return perihelion_au * (1 + e) / np.where(denominator > 0, denominator, np.nan)


def quick_delta_v_km_s(perihelion_au: Array, aphelion_au: Array, i_deg: Array) -> Array:
    """Two burns from a 200 km orbit, by half an ellipse from 1 au to either apsis.

    The burns share the change of plane. Dates and the line of nodes are taken to suit.
    """
    circular = np.sqrt(EARTH.gm_km3_s2 / _PARKING_RADIUS_KM) / SPEED_KM_S
    tilt, least = np.radians(i_deg), np.full(len(i_deg), np.inf)
    for share in np.linspace(0, 1, 11):
        early, late = np.cos(share * tilt), np.cos((1 - share) * tilt)
        for met, other in (aphelion_au, perihelion_au), (perihelion_au, aphelion_au):
            leaving = np.sqrt(2 * met / (1 + met))  # vis-viva
            arriving, own = leaving / met, np.sqrt(2 * other / (met * (met + other)))
            launch = np.sqrt(leaving**2 + 1 - 2 * leaving * early + 2 * circular**2) - circular
            match = np.sqrt(np.abs(arriving**2 + own**2 - 2 * arriving * own * late))
            least = np.minimum(least, launch + match)
    return least * SPEED_KM_S
