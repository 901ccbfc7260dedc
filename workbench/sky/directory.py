"""`Sky`, which resolves the names in a mission to bodies."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from workbench.errors import InputError
from workbench.sky.body import Body
from workbench.sky.catalogue import find_orbit
from workbench.sky.catalogue.lookup import catalogue_label
from workbench.sky.catalogue.selection import Selection
from workbench.sky.planets import BUILT_IN
from workbench.sky.small_bodies.motion import KeplerBody, NBody, SmallBody
from workbench.sky.small_bodies.orbit import Orbit, at_nearest_row
from workbench.sky.small_bodies.tabulated import TabulatedBody


def name_key(name: str) -> str:
    return "".join(name.split()).casefold()


def display_name(name: str) -> str:
    """A name as prose writes it: missions name planets in lower case, and prose with a capital."""
    return name.title() if name.islower() else name


@dataclass
class Sky:
    """Looks a name up among the mission's own orbits, the planets, and then the catalogues."""

    nbody: bool = True
    own: Mapping[str, Orbit] = field(default_factory=dict)
    catalog: Path | None = None
    used: dict[str, Orbit] = field(default_factory=dict)  # by the name asked for
    selection: Selection | None = None  # searched before the catalogues, which may have changed
    defined: tuple[str, ...] = ()  # the names in `own` that the mission's `[bodies]` gave

    def body(self, name: str, key: str = "body") -> Body:
        """The body of this name. `key` is the mission's field, which an error message names."""
        if self._own(name) is None and name_key(name) in BUILT_IN:
            return BUILT_IN[name_key(name)]
        return self.moving(self.orbit(name, key))

    def orbit(self, name: str, key: str = "body") -> Orbit:
        try:
            others = [*self.own, *(body.name for body in BUILT_IN.values())]
            kept = self.selection.table if self.selection else None
            self.used[name] = (
                self._own(name)
                or self._defined_under_another_name(name)
                or find_orbit(name, self.catalog, others, kept)
            )
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        return self.used[name]

    def moving(self, orbit: Orbit) -> SmallBody:
        """The body on an orbit, with n-body or Keplerian motion as the mission asks."""
        if orbit.table:
            return _tabulated(orbit, self.nbody)
        return _integrated(orbit) if self.nbody else KeplerBody(orbit)

    def release(self, name: str, jd_tdb: float, key: str = "body") -> None:
        """Let a body that follows a table move freely instead, from its row nearest to a date."""
        if name_key(name) not in BUILT_IN and (orbit := self.orbit(name, key)).table:
            self.own = {**self.own, name: at_nearest_row(orbit, jd_tdb)}

    def defined_by_label(self) -> dict[str, Orbit]:
        """The mission's own orbits of bodies in the catalogue, by the catalogue's full names."""
        labels = {catalogue_label(name): self.own[name] for name in self.defined}
        return {label: orbit for label, orbit in labels.items() if label}

    def _defined_under_another_name(self, name: str) -> Orbit | None:
        """`[bodies.Apophis]` also answers to 99942."""
        label = catalogue_label(name) if self.defined else None
        return self.defined_by_label().get(label) if label else None

    def _own(self, name: str) -> Orbit | None:
        if name in self.own:
            return self.own[name]
        return next((orbit for own, orbit in self.own.items() if _same(own, name)), None)


def _same(own: str, name: str) -> bool:
    return name_key(own) == name_key(name)


@lru_cache(maxsize=32)
def _integrated(orbit: Orbit) -> NBody:
    return NBody(orbit)


@lru_cache(maxsize=8)
def _tabulated(orbit: Orbit, nbody: bool) -> TabulatedBody:
    return TabulatedBody(orbit, nbody)
