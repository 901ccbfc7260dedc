"""The `deflection` study: Apophis over three years of dates, and the hypothetical 2017 PDC."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Figure, in_fresh_process, outside
from workbench.sky.frames import ecliptic_from_equatorial

_APOPHIS = "cases/deflection/apophis-from-2026.toml"
_END_OF_2018_JD = 2_458_484.5


def pdc_mission(folder: Path) -> dict[str, Any]:
    """The impactor of the Apophis case against JPL's exercise, launched from 2019 to 2023."""
    rows = np.loadtxt(folder / "data/truth/pdc2017_states.csv", delimiter=",", skiprows=1)
    row = rows[rows[:, 0] < _END_OF_2018_JD][-1]
    position, velocity = ecliptic_from_equatorial(row[1:]).reshape(2, 3).tolist()
    orbit = {"epoch_jd_tdb": float(row[0]), "position_km": position, "velocity_km_s": velocity}
    apophis = tomllib.loads((folder / _APOPHIS).read_text())
    return apophis | {
        "bodies": {"2017 PDC": orbit},
        "departure": apophis["departure"] | {"date": ["2019-01-01", "2023-12-31"]},
        "arrival": {"body": "2017 PDC", "date": ["2019-06-01", "2027-07-01"]},
        "impact": {"asteroid_mass_kg": 1e10, "approach": "2027-07-21"},
    }


def measure(quick: bool = False) -> list[Figure]:
    run = "import workbench; assert workbench.run({!r})['deflection_km'] >= {}"
    in_fresh_process(
        run.format(str(outside() / "cases/deflection/apophis-fixed-dates.toml"), 123.6)
    )
    seconds, gigabytes = in_fresh_process(run.format(str(outside() / _APOPHIS), 412))
    work = "Deflect Apophis with launch from 2026, date map and start-up included"
    figures = [Figure(work, seconds, "s", at_most=60), Figure(work, gigabytes, "GB", at_most=2)]
    if not quick:
        coarse = {"sweep": {"departure_step_days": 457, "arrival_step_days": 739}}
        seconds, _ = in_fresh_process(run.format(pdc_mission(outside()) | coarse, 24_000))
        work = "Deflect 2017 PDC with launch from 2019 to 2023, with a map of 5 x 5 dates"
        figures.append(Figure(work, seconds, "s"))
    return figures
