"""The least delta-v of a crewed round trip, beside JPL's NHATS table."""

import numpy as np
import pandas as pd

import workbench as wb
from benchmarks.chemical.round_trips import nhats
from benchmarks.harness import outside
from benchmarks.validation.row import Row

ROUNDING_KM_S = 5e-4  # of JPL's figures


def savings_km_s(table: pd.DataFrame, first_year: int, last_year: int) -> pd.Series:
    """JPL's figure less ours, by asteroid, for launches in some years. NaN where we find none."""
    mission, names = nhats(), [str(number) for number in table["number"]]
    mission["departure"]["date"] = [f"{first_year}-01-01", f"{last_year}-12-31"]
    ours = wb.run(mission | {"asteroids": names}).sel(asteroid=names)
    least_km_s = ours["delta_v_km_s"].where(ours["status"] == "solved").values
    return pd.Series(table["min_dv_km_s"].to_numpy() - least_km_s, names)


def rows() -> list[Row]:
    table = pd.read_csv(outside() / "data/nhats/numbered_minima.csv")
    by_window = [
        savings_km_s(some, *map(int, str(window).split("-")))
        for window, some in table.groupby("launch_window")
    ]
    return [
        _row(
            "launching from 2020 to 2045",
            savings_km_s(table, 2020, 2045),
            "JPL's minima all launch from 2025 to 2040.",
        ),
        _row(
            "launching in the years of JPL's own minimum",
            pd.concat(by_window),
            "JPL's dates lie on a grid of 8 days.",
        ),
    ]


def _row(when: str, savings: pd.Series, reason: str) -> Row:
    missed = savings.index[~(savings >= -ROUNDING_KM_S)]
    spread = "{:.3f} to {:.2f} km/s less, {:.2f} in the median".format(
        *np.nanpercentile(savings, [0, 100, 50])
    )
    computed = f"{len(savings) - len(missed)}: {spread}" + "".join(
        f"; not {name}" for name in missed
    )
    return Row(
        f"Asteroids matched or bettered, {when}", "JPL NHATS", str(len(savings)), computed, reason
    )
