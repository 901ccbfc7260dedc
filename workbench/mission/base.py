"""What the missions of every study share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import AfterValidator, BeforeValidator, Field

from workbench.files import PathLike, as_path, replacing
from workbench.mission.error_messages import nearest
from workbench.mission.parts.bodies import OwnBody
from workbench.mission.parts.fields import Count, Name, Table, listed
from workbench.sky.directory import Sky
from workbench.sky.planets import PLANETS
from workbench.sky.small_bodies.orbit import Orbit


def _distinct_planets(names: tuple[str, ...]) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(name.lower() for name in names))
    for name in names:
        if name not in PLANETS:
            raise ValueError(f"{name!r} is not a planet; {nearest(name, PLANETS)}")
    if "earth-moon" in names and {"earth", "moon"} & set(names):
        raise ValueError("earth-moon holds the Earth and the Moon already; list it or them")
    return names


class Model(Table):
    orbits: Literal["nbody", "kepler"] = "nbody"
    perturbers: Annotated[
        tuple[Name, ...], BeforeValidator(listed), AfterValidator(_distinct_planets)
    ] = ()
    max_revolutions: Annotated[Count, Field(le=100)] | None = None


class Mission(Table):
    """A validated mission. Each study has a subclass; `workbench.read_mission` picks it."""

    study: str
    catalog: Annotated[Path, BeforeValidator(as_path)] | None = None
    model: Model = Field(default_factory=Model)
    bodies: dict[Name, OwnBody] = Field(default_factory=dict)

    def sky(self, known: Mapping[str, Orbit] | None = None) -> Sky:
        """The bodies as this mission sees them. `known` orbits come from a saved result."""
        own = {name: body.orbit(name) for name, body in self.bodies.items()}
        return Sky(self.model.orbits == "nbody", {**(known or {}), **own}, self.catalog)

    def to_mapping(self) -> dict[str, Any]:
        """The keys that were given, as a mission file holds them."""
        given = self.model_dump(exclude_unset=True, exclude_none=True)
        catalog = {"catalog": str(self.catalog)} if self.catalog else {}
        return {"study": self.study} | given | catalog

    def to_toml(self) -> str:
        """The text of its mission file."""
        return tomli_w.dumps(self.to_mapping())

    def save(self, path: PathLike) -> None:
        """Write its mission file."""
        with replacing(path) as scratch:
            scratch.write_text(self.to_toml(), encoding="utf-8")
