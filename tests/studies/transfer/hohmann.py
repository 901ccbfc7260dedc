"""Two circular orbits, phased so that a Hohmann transfer leaves 30 days after the departure."""

import numpy as np

YEAR_DAYS = 365.2569
DELTA_V_M_S = 29_784.69 * ((1.2 / 1.1) ** 0.5 - 1 + 1.2**-0.5 * (1 - 1.1**-0.5))


def keys(i_deg=0):
    half_period_days = YEAR_DAYS / 2 * 1.1**1.5
    circle = {"epoch_jd_tdb": 2462502.5, "e": 0, "i_deg": i_deg, "node_deg": 0, "peri_deg": 0}
    start_deg = 180 + 360 / YEAR_DAYS * (30 - (30 + half_period_days) / 1.2**1.5)
    return {
        "departure": {"body": "inner", "date": "2030-01-01"},
        "arrival": {"body": "outer", "duration_days": half_period_days + 60},
        "bodies": {
            "inner": circle | {"a_au": 1, "mean_anomaly_deg": 0},
            "outer": circle | {"a_au": 1.2, "mean_anomaly_deg": start_deg},
        },
    }


def spent_m_s(result):
    """By a spacecraft of 21 kg with a specific impulse of 2,100 s."""
    return 2100 * 9.80665 * np.log(21 / float(result["final_mass_kg"]))
