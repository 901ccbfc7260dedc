"""The `deflection` study: Apophis over three years of dates, and the hypothetical 2017 PDC."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.cases import case, expected, mapping_of
from benchmarks.harness import NO_OUTSIDE_DATA, Figure, Skipped, in_fresh_process, outside_if_set
from workbench.sky.frames import ecliptic_from_equatorial

_END_OF_2018_JD = 2_458_484.5


def pdc_mission(folder: Path) -> dict[str, Any]:
    """The impactor of the Apophis case against JPL's exercise, launched from 2019 to 2023."""
    rows = np.loadtxt(folder / "data/truth/pdc2017_states.csv", delimiter=",", skiprows=1)
    row = rows[rows[:, 0] < _END_OF_2018_JD][-1]
    position, velocity = ecliptic_from_equatorial(row[1:]).reshape(2, 3).tolist()
    orbit = {"epoch_jd_tdb": float(row[0]), "position_km": position, "velocity_km_s": velocity}
    apophis = mapping_of(case("deflection", "apophis-from-2026"))
    return apophis | {
        "bodies": {"2017 PDC": orbit},
        "departure": apophis["departure"] | {"date": ["2019-01-01", "2023-12-31"]},
        "arrival": {"body": "2017 PDC", "date": ["2019-06-01", "2027-07-01"]},
        "impact": {"asteroid_mass_kg": 1e10, "approach": "2027-07-21"},
    }


def measure(quick: bool = False) -> list[Figure | Skipped]:
    _apophis("apophis-fixed-dates")  # compiles
    seconds, gigabytes = _apophis("apophis-from-2026")
    work = "Deflect Apophis with launch from 2026, date map and start-up included"
    figures = [Figure(work, seconds, "s", at_most=60), Figure(work, gigabytes, "GB", at_most=2)]
    return [*figures, *([] if quick else [_pdc()])]


def _apophis(name: str) -> tuple[float, float]:
    path = case("deflection", name)
    return _timed(str(path), expected(path)["least_km"])


def _pdc() -> Figure | Skipped:
    folder = outside_if_set()
    if folder is None:
        return Skipped("2017 PDC", NO_OUTSIDE_DATA)
    coarse = {"sweep": {"departure_step_days": 457, "arrival_step_days": 739}}
    seconds, _ = _timed(pdc_mission(folder) | coarse, 24_000)
    work = "Deflect 2017 PDC with launch from 2019 to 2023, with a map of 5 x 5 dates"
    return Figure(work, seconds, "s")


def _timed(mission: str | dict[str, Any], least_km: float) -> tuple[float, float]:
    code = f"import workbench; assert workbench.run({mission!r})['deflection_km'] >= {least_km}"
    return in_fresh_process(code)
