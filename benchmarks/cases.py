"""The reference missions of `tests/published`, and the figures expected of them."""

import tempfile
import tomllib
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

PUBLISHED = Path(__file__).parents[1] / "tests" / "published"
Table = dict[str, Any]
SURVEYED_FLIGHT: Table = {
    "spacecraft": "cubesat",
    "departure": {"date": ["2030-01-01", "2040-01-01"]},
    "arrival": {"duration_days": [200, 1000]},
}
SURVEY = {"study": "survey", **SURVEYED_FLIGHT}


def cases(group: str) -> list[Path]:
    return [case(group, name) for name in _group(group)]


@cache
def case(group: str, name: str) -> Path:
    """A mission file that lasts as long as this process, since runs are timed from a file."""
    mission = {key: value for key, value in _group(group)[name].items() if key != "figures"}
    path = Path(_scratch().name, group, f"{name}.toml")
    path.parent.mkdir(exist_ok=True)
    path.write_text(tomli_w.dumps({"study": "transfer"} | mission), encoding="utf-8")
    return path


def mapping_of(path: Path) -> Table:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def expected(path: Path) -> Table:
    return _group(path.parent.name)[path.stem].get("figures", {})


def refuel_mission() -> Table:
    """Lopez's search, over his 94 asteroids."""
    names = pd.read_csv(PUBLISHED / "refuel_orbits.csv")["asteroid"].tolist()
    return mapping_of(case("refuel", "ten-years")) | {"asteroids": names}


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="workbench-cases-")


@cache
def _group(group: str) -> dict[str, Table]:
    """Each case is `common`, then its row, then its own table."""
    file, found = mapping_of(PUBLISHED / f"{group}.toml"), {}
    common = file.get("common", {})
    for name, *values in file.get("rows", []):
        found[name] = deepcopy(common)
        for dotted, value in zip(file["columns"][1:], values, strict=True):
            _put(found[name], dotted, value)
    for name, own in file.get("cases", {}).items():
        found[name] = _merged(found.get(name, common), own)
    return found


def _put(table: Any, dotted: str, value: Any) -> None:
    *parents, last = dotted.split(".")
    for key in parents:
        table = table[int(key)] if key.isdigit() else table.setdefault(key, {})
    table[last] = value


def _merged(below: Any, above: Any) -> Any:
    if not (isinstance(below, dict) and isinstance(above, dict)):
        return above
    return below | {key: _merged(below.get(key), value) for key, value in above.items()}
