"""What the missions of every study share."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from workbench.errors import InputError
from workbench.files import PathLike, replacing
from workbench.mission.error_messages import KeyProblem, nearest
from workbench.mission.parts.about import about
from workbench.mission.parts.bodies import OwnBody
from workbench.mission.parts.fields import Count, Name, Table, listed
from workbench.mission.spelling import CATALOGUE, respelt, spellings_in, study_name
from workbench.mission.variations import VARY, with_first_values, without_variations
from workbench.sky.catalogue.given import file_of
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


def _as_lists(varied: Mapping[str, tuple[Any, ...]]) -> dict[str, list[Any]]:
    return {key: list(values) for key, values in varied.items()}


class Model(Table):
    orbits: Literal["nbody", "kepler"] = about(
        "Asteroids move",
        "Whether small bodies feel the planets' pull, or only the Sun's.",
        "nbody",
        choices={"nbody": "among the planets", "kepler": "on fixed ellipses"},
    )
    perturbers: Annotated[
        tuple[Name, ...], BeforeValidator(listed), AfterValidator(_distinct_planets)
    ] = about(
        "Perturbers",
        "The planets that pull on a low-thrust spacecraft besides the Sun.",
        (),
        empty="only the Sun",
        choices=list(PLANETS),
    )
    max_revolutions: Annotated[Count, Field(le=100)] | None = about(
        "Most revolutions", "The most whole turns about the Sun on one leg.", None, empty="no limit"
    )
    min_sun_distance_au: Any = about(
        "Nearest the Sun", "Only a low-thrust flight can keep its distance.", None, refused=True
    )

    @model_validator(mode="after")
    def _keeps_no_distance(self) -> Self:
        if type(self) is Model and self.min_sun_distance_au is not None:
            raise KeyProblem(
                "min_sun_distance_au",
                "this study cannot keep it; remove it, or run a transfer, survey or deflection",
            )
        return self


class Mission(Table):
    """A validated, immutable mission, with its keys as attributes. Make one with `read_mission`.

    Each study has a subclass, which adds its own keys to these. To vary a mission, edit what
    `to_mapping` gives.

    Parameters
    ----------
    study : str
        The study that runs it, such as "transfer".
    catalogue : path, DataFrame or astropy table, optional
        Orbits that come before the bundled catalogue's. A table is kept as a file in your data
        folder.
    model : mapping, optional
        The keys of `[model]`: `orbits`, `perturbers`, `max_revolutions`, `max_burns_per_leg` and
        `min_sun_distance_au`.
    bodies : mapping, optional
        Bodies of your own by name, each with elements or a state.
    vary : mapping, optional
        Lists or ranges of values by dotted key. The study is run at every combination.

    Examples
    --------
    >>> import workbench as wb
    >>> mission = wb.read_mission({"study": "catalogue", "filter": {"limit": 5}})
    >>> isinstance(mission, wb.Mission), mission.filter.limit
    (True, 5)
    """

    study: str = about("Study", "The question that the mission asks.")
    catalogue: Annotated[Path, BeforeValidator(file_of)] | None = about(
        "File of orbits",
        "The path of a file of orbits, which come before the catalogue's.",
        None,
        empty="the catalogue",
    )
    model: Model = about("Model", "How the bodies and the spacecraft move.", factory=Model)
    bodies: dict[Name, OwnBody] = about(
        "Own bodies",
        "Bodies of your own in TOML: a table for each, with elements or a state.",
        factory=dict,
    )
    vary: Annotated[dict[str, tuple[Any, ...]], PlainSerializer(_as_lists)] = about(
        "Vary",
        "Numeric or date keys, each with a list of values or a range. The study is run at every "
        "combination.",
        factory=dict,
        empty="nothing",
    )
    # A program that edits `to_mapping()` must find the key as that program spelt it.
    _catalogue_key: str = CATALOGUE

    @model_validator(mode="wrap")
    @classmethod
    def _takes_either_spelling(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(given, Mapping):
            return validate(given)
        try:
            keys = respelt(given)
        except InputError as error:
            raise KeyProblem(CATALOGUE, str(error).removeprefix(f"{CATALOGUE}: ")) from None
        for key, value in keys.items():
            if str(key).strip().lower() == "study" and isinstance(value, str):
                keys[key] = study_name(value)
        keys, varied = without_variations(cls, keys)
        if varied:
            # Twice, since a preset's name becomes a table only when it is read.
            keys = with_first_values(validate(with_first_values(keys, varied)).to_mapping(), varied)
            keys = respelt(keys) | {VARY: {key.dotted: values for key, values in varied.items()}}
        mission = validate(keys)
        try:
            for each in varied:
                each.own_value(mission)  # which requires the entry that holds it
        except InputError as error:
            raise KeyProblem(VARY, str(error)) from None
        if mission.catalogue:
            mission._catalogue_key = spellings_in(given)[0].strip().lower()
        return mission

    @property
    def catalog(self) -> Path | None:
        """Another spelling of `catalogue`."""
        return self.catalogue

    def sky(self, known: Mapping[str, Orbit] | None = None) -> Sky:
        """The bodies as this mission sees them.

        Parameters
        ----------
        known : mapping of str to Orbit, optional
            Orbits by name that come before the catalogue's, as those of a saved result do.

        Returns
        -------
        Sky
            It finds a name in `[bodies]`, the planets, the mission's file and then the catalogue.

        Examples
        --------
        >>> import workbench as wb
        >>> mission = wb.read_mission({"study": "catalogue", "filter": {"limit": 5}})
        >>> mission.sky().orbit("2004 MN4").name
        '(99942) Apophis'
        """
        own = {name: body.orbit(name) for name, body in self.bodies.items()}
        nbody = self.model.orbits == "nbody"
        return Sky(nbody, {**(known or {}), **own}, self.catalogue, defined=tuple(own))

    def to_mapping(self) -> dict[str, Any]:
        """The keys that were given, as a mission file holds them.

        Returns
        -------
        dict
            A copy to edit, and to pass to `run` or `read_mission`.

        Examples
        --------
        >>> import workbench as wb
        >>> mission = wb.read_mission({"study": "catalogue", "filter": {"limit": 5}})
        >>> mission.to_mapping()
        {'study': 'catalogue', 'filter': {'limit': 5}}
        """
        given = self.model_dump(exclude={CATALOGUE}, exclude_unset=True, exclude_none=True)
        orbits_file = {self._catalogue_key: str(self.catalogue)} if self.catalogue else {}
        return {"study": self.study} | given | orbits_file

    def to_toml(self) -> str:
        """The text of its mission file.

        Returns
        -------
        str
            The keys that were given, as TOML.

        Examples
        --------
        >>> import workbench as wb
        >>> mission = wb.read_mission({"study": "catalogue", "filter": {"limit": 5}})
        >>> mission.to_toml().splitlines()
        ['study = "catalogue"', '', '[filter]', 'limit = 5']
        """
        return tomli_w.dumps(self.to_mapping())

    def save(self, path: PathLike) -> None:
        """Write its mission file.

        Parameters
        ----------
        path : path
            The file to write, usually ending in .toml.

        Examples
        --------
        >>> import workbench as wb
        >>> mission = wb.read_mission({"study": "catalogue", "filter": {"limit": 5}})
        >>> mission.save("five.toml")
        >>> wb.read_mission("five.toml") == mission
        True
        """
        with replacing(path) as scratch:
            scratch.write_text(self.to_toml(), encoding="utf-8")


Mission.model_rebuild()  # until it is built, its signature is `**data`
