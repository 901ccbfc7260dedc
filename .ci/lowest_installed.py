"""Fail unless each lower bound of pyproject.toml is exactly the version that is installed."""

import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

from packaging.requirements import Requirement
from packaging.version import Version


def lower_bounds() -> list[tuple[str, str]]:
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    project = settings["project"]
    lists = [
        settings["build-system"]["requires"],
        project["dependencies"],
        *project["optional-dependencies"].values(),
    ]
    return [
        (wanted.name, bound.version)
        for texts in lists
        for wanted in map(Requirement, texts)
        for bound in wanted.specifier
        if bound.operator == ">="
    ]


def main() -> None:
    bounds = sorted(set(lower_bounds()))
    print("Installed:", ", ".join(f"{name} {version(name)}" for name, _ in bounds))
    untried = [
        f"{name}>={bound}, but {version(name)} is installed"
        for name, bound in bounds
        if Version(version(name)) != Version(bound)
    ]
    if untried:
        sys.exit(f"pyproject.toml declares {'; '.join(untried)}; declare the version that is run.")


if __name__ == "__main__":
    main()
