"""The standard minimum-fuel problems, and Chetto's CubeSat."""

from pathlib import Path
from typing import Any

import workbench as wb
from benchmarks.cases import case, cases, expected, mapping_of
from benchmarks.validation.row import Row


def rows() -> list[Row]:
    cubesat = [_cubesat(mapping_of(p), expected(p)["published_kg"]) for p in cases("cubesat")]
    return [*map(_classic, cases("classic")), *cubesat, *_left_open()]


def _classic(path: Path) -> Row:
    published, computed = expected(path)["published_kg"], float(wb.run(path)["final_mass_kg"])
    return Row(f"{path.stem.title()}, final kg", "benchmark", published, f"{computed:.3f}")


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
