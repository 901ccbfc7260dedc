"""The reference missions, and the figures expected of them."""

import tomllib
from pathlib import Path
from typing import Any

from benchmarks.harness import outside


def cases(group: str) -> list[Path]:
    found = sorted((outside() / "cases" / group).glob("*.toml"))
    return [case for case in found if case.stem != "expected"]


def case(group: str, name: str) -> Path:
    return outside() / "cases" / group / f"{name}.toml"


def mapping_of(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def expected(path: Path) -> dict[str, Any]:
    return mapping_of(path.with_name("expected.toml"))[path.stem][0]
