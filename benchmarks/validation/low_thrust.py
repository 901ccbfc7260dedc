"""The standard minimum-fuel problems, and Chetto's CubeSat."""

from typing import Any

import workbench as wb
from benchmarks.cases import case, mapping_of
from benchmarks.validation.row import Row

_CLASSIC_KG = {"earth-mars": "603.935", "earth-venus": "1290.570", "earth-dionysus": "2718.33"}
_CUBESAT_KG = {
    "2020-pj6-227-8": "19.690",
    "2020-pj6-227-9": "19.899",
    "2020-pj6-228-7": "19.761",
    "2020-pj6-228-8": "19.928",
    "2020-pj6-229-8": "19.508",
    "2020-pj6-229-9": "19.581",
    "2020-pj6-229-14": "19.614",
    "2023-hb7-228-13": "18.027",
    "2023-hb7-228-15": "18.241",
    "2023-hb7-229-15": "17.663",
    "2023-hb7-229-17": "17.822",
}


def rows() -> list[Row]:
    classic = [
        Row(f"{name.title()}, final kg", "benchmark", kg, _mass(mapping_of(case("classic", name))))
        for name, kg in _CLASSIC_KG.items()
    ]
    cubesat = [_cubesat(mapping_of(case("cubesat", name)), kg) for name, kg in _CUBESAT_KG.items()]
    return [*classic, *cubesat, *_left_open()]


def _mass(mission: dict[str, Any]) -> str:
    return f"{float(wb.run(mission)['final_mass_kg']):.3f}"


def _cubesat(mission: dict[str, Any], published: str) -> Row:
    flight = wb.run(mission)
    day, days = str(flight["departure"].values)[:10], float(flight["duration_days"])
    quantity = f"CubeSat to {mission['arrival']['body']}, {day}, {days:,.0f} days, final kg"
    return Row(quantity, "Chetto", published, f"{float(flight['final_mass_kg']):.3f}")


def _left_open() -> list[Row]:
    """The flights that the source did not find."""
    early, later = (mapping_of(case("cubesat", "2023-hb7-229-15")) for _ in range(2))
    early["departure"]["date"] = "2036-02-17T13:32:16"
    later["departure"]["date"] = ["2030-01-01", "2040-01-01"]
    later["arrival"] = {"body": "2020 OM6", "duration_days": [300, 1000]}
    later["model"]["orbits"] = "nbody"
    return [_cubesat(early, "did not converge"), _cubesat(later, "none found")]
