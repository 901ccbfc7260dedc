"""Lopez's refuelling study."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import workbench
from benchmarks.cases import PUBLISHED, refuel_mission
from benchmarks.validation.row import Row
from workbench.mission.schemas.refuel import Assumptions
from workbench.sky.directory import Sky
from workbench.sky.small_bodies.orbit import Orbit
from workbench.studies.refuel.resources import payload_fraction, resources

_SOURCE = "Lopez"
_J2000 = {"epoch_jd_tdb": 2_451_545.0}
_ELEMENTS = ["a_au", "e", "i_deg", "node_deg", "peri_deg", "mean_anomaly_deg"]
# The last two are the longitudes of perihelion and of Mars, read as angles from the node.
_MARS = dict(
    zip(_ELEMENTS, [1.52366231, 0.09341233, 1.85061, 49.57854, 336.04084, 355.45332], strict=True)
)
_SLIPS = (
    "The source takes the asteroids' mean anomalies of 2023 to be at J2000, and two longitudes of "
    "Mars to be its argument of perihelion and mean anomaly."
)


def table_errors_km_s() -> np.ndarray:
    """How far each leg of the published table is from ours, given the source's own inputs."""
    errors, orbits = [], pd.read_csv(PUBLISHED / "refuel_orbits.csv")
    for row in pd.read_csv(PUBLISHED / "refuel_transfers.csv").merge(orbits).to_dict("records"):
        bodies = {"stop": _J2000 | {key: row[key] for key in _ELEMENTS}, "mars": _J2000 | _MARS}
        parked = {"parking_altitude_km": 400}
        earth, mars = (
            {"body": "earth", "date": row["depart"]},
            {"body": "mars", "date": row["reach_mars"]},
        )
        outbound = _leg_km_s(bodies, earth | parked, {"body": "stop", "date": row["arrive"]})
        onward = _leg_km_s(bodies, {"body": "stop", "date": row["leave"]}, mars | parked)
        errors.append((outbound - row["outbound_km_s"], onward - row["onward_km_s"]))
    return np.abs(errors)


def _leg_km_s(bodies: Any, departure: Any, arrival: Any) -> float:
    model = {"orbits": "kepler", "max_revolutions": 0}
    ends = {"departure": departure, "arrival": arrival}
    result = workbench.run({"study": "porkchop", "bodies": bodies, "model": model, **ends})
    return result["delta_v_km_s"].item()


def rows() -> list[Row]:
    result = workbench.run(refuel_mission())
    outbound, onward = np.median(table_errors_km_s(), axis=0)
    table = Row(
        "188 transfers from the source's own inputs: median difference, outbound and onward, km/s",
        _SOURCE,
        "0",
        f"{outbound:.3f} and {onward:.3f}",
        f"Reproduced only with two slips. {_SLIPS} Its dates are given to the day.",
    )
    return [table, *_real_sky(result), *_resources(Sky().orbit("2009 OS5"))]


def _real_sky(result: xr.Dataset) -> list[Row]:
    costs = result["outbound_km_s"]
    best = f"{costs.idxmin().item()}, {costs.min().item():.2f}"
    os5 = f"{costs.sel(asteroid='2009 OS5').item():.2f}"
    return [
        Row("Outbound delta-v to 2009 OS5, km/s", _SOURCE, "4.48", os5, _SLIPS),
        Row("Cheapest of 94 stops, km/s", _SOURCE, "2022 SN21, 3.91", best, "The same slips."),
    ]


def _resources(os5: Orbit) -> list[Row]:
    now, then = (resources(orbit, Assumptions()) for orbit in (os5, replace(os5, h_mag=24.1)))
    payloads = payload_fraction(np.array([6.1696, 4.48]), Assumptions())
    fainter = f"The catalogue gives H = {os5.h_mag:g}. With H = 24.1 it is {{}}.".format
    return [
        Row(
            "Radius of 2009 OS5, m",
            _SOURCE,
            "58.2",
            f"{now.radius_m:.1f}",
            fainter(f"{then.radius_m:.1f}"),
        ),
        Row(
            "Refills at 2009 OS5",
            _SOURCE,
            "83",
            f"{now.refills:.0f}",
            fainter(f"{then.refills:.0f}"),
        ),
        Row(
            "GM of 2009 OS5, km3/s2",
            _SOURCE,
            "2.52e-10",
            f"{now.gm_km3_s2:.2e}",
            fainter(f"{then.gm_km3_s2:.2e}"),
        ),
        Row("Payload fraction at 16.1696 km/s", _SOURCE, "0.0113", f"{payloads[0]:.4f}"),
        Row("Payload fraction at 14.48 km/s", _SOURCE, "0.0195", f"{payloads[1]:.4f}"),
    ]
