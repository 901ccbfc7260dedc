"""Published figures for direct transcription and for the kinetic impactor."""

import numpy as np

import workbench
from benchmarks.validation.row import Row
from workbench.kernels.units import AU_KM, SPEED_KM_S
from workbench.sky.time import jd_from_date, time_from_jd
from workbench.solvers.lowthrust.energy_spiral import most_energy
from workbench.studies.deflection.target import target_of

_IMPACT = "2027-12-29"
_APOPHIS = {
    "study": "deflection",
    "spacecraft": {"mass_kg": 10_000, "thrust_n": 2.96504, "isp_s": 3037.19},
    "departure": {"date": "2027-04-27", "vinf_max_km_s": 1.78708},
    "arrival": {"body": "Apophis", "date": _IMPACT},
    "impact": {"asteroid_mass_kg": 2.1e10, "approach": "2029-04-13", "later_years": 0},
}


def rows() -> list[Row]:
    result, per_mm_s = workbench.run(_APOPHIS, progress=False), _most_km_per_mm_s()
    share = float(result["final_mass_kg"] / result["asteroid_mass_kg"])
    return [
        Row(
            "Most energy after 16 time units at acceleration 0.025 from radius 1.1",
            "A Politecnico di Torino thesis",
            "-0.1395; -0.1349 on a coarse mesh",
            f"{most_energy(1.1, 0.025, 16).energy:.5f}",
            "The coarse mesh's figure is beyond the optimum, so it cannot be flown.",
        ),
        Row(
            "Apophis, launch 2027-04-27 and impact 2027-12-29: share of the mass at impact",
            "Speciale",
            "0.79",
            f"{float(result['final_mass_kg']) / 10_000:.3f}",
        ),
        Row(
            "The same flight: gain in the perigee of 2029, km",
            "Speciale",
            "599",
            f"{float(result['deflection_km']):.1f}",
            f"On that day 1 mm/s moves the perigee by at most {per_mm_s:.0f} km, so 599 km needs "
            f"{599 / per_mm_s / share / 1e6:.1f} km/s in the ideal direction. The spacecraft "
            f"reaches {float(result['impact_speed_km_s']):.1f} km/s.",
        ),
    ]


def _most_km_per_mm_s() -> float:
    mission = workbench.read_mission(_APOPHIS)
    target, time = (
        target_of(mission, mission.sky()),
        time_from_jd(jd_from_date(np.datetime64(_IMPACT))),
    )
    kicks = np.eye(3) / 1e6 / SPEED_KM_S
    return float(
        np.linalg.norm([target.deflection(target.shifted(time, k)) for k in kicks]) * AU_KM
    )
