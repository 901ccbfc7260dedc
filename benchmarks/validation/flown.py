"""The chemical examples beside the missions that flew, by their agencies' announcements."""

import numpy as np
import xarray as xr

import workbench as wb
from benchmarks.validation.row import Row
from workbench.files import bundled
from workbench.sky.time import day_text

_SPLIT = "A real approach is split into several burns over weeks."


def _event(flight: xr.Dataset, n: int) -> str:
    altitude_km = float(flight["event_altitude_km"][n])
    height = f" at {altitude_km:,.0f} km" if np.isfinite(altitude_km) else ""
    return day_text(float(flight["event_jd_tdb"][n])) + height


def _burns(flight: xr.Dataset, *legs: int) -> str:
    burns = flight.isel(impulse=flight["burn_leg"].isin(legs))
    sizes_and_dates = zip(
        burns["burn_delta_v_km_s"].values, burns["burn_jd_tdb"].values, strict=True
    )
    return "; ".join(f"{1e3 * size:.0f} on {day_text(jd)}" for size, jd in sizes_and_dates)


def rows() -> list[Row]:
    near, osiris, hera = (
        wb.run(bundled("examples") / f"{name}.toml") for name in ("near", "osiris-rex", "hera")
    )
    return [
        Row("NEAR: Mathilde", "APL", "1997-06-27", _event(near, 1)),
        Row(
            "NEAR: deep-space burn, m/s",
            "APL",
            "269 on 1997-07-03",
            _burns(near, 0, 1),
            "The flight burnt after Mathilde, and the launch's C3 here is an estimate.",
        ),
        Row("NEAR: Earth", "NASA", "1998-01-23 at 540 km", _event(near, 2)),
        Row("NEAR: rendezvous, m/s", "APL", "planned from 1998-12-20", _burns(near, 2), _SPLIT),
        Row(
            "OSIRIS-REx: deep-space burn, m/s",
            "NASA",
            "431 on 2016-12-28",
            _burns(osiris, 0),
            "The optimum burns less here, and once more on the next leg.",
        ),
        Row("OSIRIS-REx: Earth", "NASA", "2017-09-22", _event(osiris, 1)),
        Row(
            "OSIRIS-REx: on to Bennu, m/s",
            "NASA",
            "351 on 2018-10-01; 136 on 2018-10-15",
            _burns(osiris, 1),
            _SPLIT,
        ),
        Row(
            "OSIRIS-REx: leaving, m/s",
            "NASA",
            "266 on 2021-05-10",
            _burns(osiris, 2),
            "The limit of 6 km/s on the return is that of a study, not of the flight.",
        ),
        Row("OSIRIS-REx: home", "NASA", "2023-09-24", _event(osiris, -1)),
        Row(
            "Hera: first burns, m/s",
            "ESA",
            "146 on 2024-10-23; 20 on 2024-11-06",
            _burns(hera, 0),
            "The launch here may point anywhere, and its speed is an estimate.",
        ),
        Row("Hera: Mars", "ESA", "2025-03-12", _event(hera, 1)),
        Row(
            "Hera: on to Didymos, m/s",
            "ESA",
            "planned for February, and October to December, 2026",
            _burns(hera, 1),
            _SPLIT,
        ),
    ]
