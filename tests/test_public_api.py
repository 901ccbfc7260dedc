"""Every public name says what to type and what comes back, and its examples run."""

import asyncio
import dataclasses
import doctest
import gzip
import inspect
import re
import typing
from functools import cached_property

import ipywidgets
import pytest

import workbench as wb
from tests.sky.samples import MPC_JSON, SBDB_LOOKUP
from workbench import widgets
from workbench.app import showing
from workbench.mission.parts.catalogue_filter import CatalogueFilter
from workbench.mission.parts.cr3bp import System
from workbench.mission.reading import STUDIES, mission_class
from workbench.mission.schemas.transfer import SWEEPABLE
from workbench.sky.catalogue import download, refresh
from workbench.widgets.pages.contents import PAGES

HEADING = re.compile(r"^(\w+)\n-{3,}\n", re.MULTILINE)
# The end of an argument's name, and the unit that its description must state. Longer ones first.
UNITS = {
    "_km3_s2": "km3/s2",
    "_km2_s2": "km2/s2",
    "_km_s": "km/s",
    "_periods": "periods",
    "_days": "days",
    "_deg": "deg",
    "_tdb": "TDB",
    "_jd": "Julian",
    "_kg": "kg",
    "_km": "km",
    "_au": "au",
    "_n": "N",
    "_s": "s",
}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("workbench.")


def members(classes, kinds):
    """The public members of some kinds that the package defines in some classes."""
    return {
        f"{owner.__name__}.{name}": getattr(owner, name)
        for cls in classes
        for owner in filter(is_ours, cls.__mro__)
        for name, member in vars(owner).items()
        if isinstance(member, kinds) and not name.startswith(("_", "model_"))
        if not (hasattr(ipywidgets.Widget, name) and owner is not cls)  # documented by ipywidgets
    }


NAMED = {name: getattr(wb, name) for name in wb.__all__ if name not in ("__version__", "widgets")}
NAMED |= {name: getattr(widgets, name) for name in widgets.__all__}
RETURNED = [typing.get_type_hints(f)["return"] for f in NAMED.values() if inspect.isfunction(f)]
CLASSES = {c.__name__: c for c in (*NAMED.values(), *RETURNED) if inspect.isclass(c) and is_ours(c)}
OWNERS = [*CLASSES.values(), *map(mission_class, STUDIES)]
METHODS = members(OWNERS, (type(is_ours), classmethod, staticmethod))
PUBLIC = NAMED | CLASSES | METHODS
each_name = pytest.mark.parametrize("name", PUBLIC)


def sections(thing):
    summary, *rest = HEADING.split(inspect.cleandoc(thing.__doc__ or ""))
    return {"Summary": summary} | dict(zip(rest[::2], rest[1::2], strict=True))


def described(section):
    """The description of each name in a section, from `a, b : type` and the lines under it."""
    entries = re.findall(r"^(\S.*?) : .+\n((?: {4}.+\n?)+)", section, re.MULTILINE)
    return {name.lstrip("*"): text for names, text in entries for name in names.split(", ")}


def arguments(thing):
    if inspect.isclass(thing) and not inspect.isfunction(thing.__init__):
        # A named tuple has its fields. A dict or an exception takes what the built-in one does.
        return dict(inspect.signature(thing).parameters) if issubclass(thing, tuple) else {}
    return {name: p for name, p in inspect.signature(thing).parameters.items() if name != "self"}


def keywords(function):
    return {name for name, p in arguments(function).items() if p.kind is p.KEYWORD_ONLY}


def test_returned_objects_and_their_methods_are_covered():
    assert {"Orbit", "Spiral", "SwarmResult", "Update", "CR3BPSystem.propagate"} <= PUBLIC.keys()
    assert {"Mission.save", "Orbit.from_record", "TransferMission.grid"} <= PUBLIC.keys()


@each_name
def test_the_docstring_has_its_sections(name):
    thing, wanted = PUBLIC[name], {"Summary", "Examples"}
    if not inspect.isclass(thing) and inspect.signature(thing).return_annotation is not None:
        wanted.add("Returns")
    assert wanted <= {title for title, text in sections(thing).items() if text.strip()}


@each_name
def test_every_argument_is_in_the_signature_and_described_with_its_unit(name):
    thing = PUBLIC[name]
    is_record = dataclasses.is_dataclass(thing) or hasattr(thing, "_fields")
    texts = described(sections(thing).get("Attributes" if is_record else "Parameters", ""))
    assert [p for p in arguments(thing).values() if p.kind is p.VAR_KEYWORD] == []
    assert texts.keys() == arguments(thing).keys()
    for argument, text in texts.items():
        if unit := next((unit for end, unit in UNITS.items() if argument.endswith(end)), None):
            assert unit in re.findall(r"[\w/]+", text), argument


def test_every_property_has_a_docstring():
    properties = members(OWNERS, (property, cached_property))
    assert "CR3BPSystem.period_days" in properties
    assert [name for name, member in properties.items() if not member.__doc__] == []


def test_signatures_keep_up_with_the_keys_behind_them():
    landing = mission_class("landing").model_fields.keys() - {"study"}
    assert keywords(wb.asteroids) == CatalogueFilter.model_fields.keys()
    assert arguments(wb.three_body).keys() == System.model_fields.keys()
    assert keywords(wb.park_and_land) == landing - {"vary"}
    assert keywords(wb.trajectory) >= SWEEPABLE.keys()
    for function in wb.compare_routes, wb.compare_lagrange, wb.cross_check:
        assert keywords(function) == keywords(wb.run)
    for shows_a_page in wb.show_page, widgets.Page:
        assert all(f'"{page}"' in shows_a_page.__doc__ for page in PAGES)


@pytest.fixture
def pages(tmp_path, monkeypatch):
    """An empty folder and home, with mocks of JPL, the MPC and a notebook's display.

    Gives the app's pages that are shown.
    """
    apophis = SBDB_LOOKUP.replace("(2099 AB1)", "99942 Apophis (2004 MN4)")
    replies = {
        refresh.SBDB_URL: apophis.replace("2099 AB1", "99942").encode(),
        refresh.MPC_URL: gzip.compress(MPC_JSON.encode()),
    }
    shown = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(download, "_get", lambda url: replies[url.partition("?")[0]])
    monkeypatch.setattr(showing, "display", shown.append)
    return shown


@each_name
def test_the_examples_run(name, pages):
    examples = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    assert len(examples.examples) > 1 and not any(each.options for each in examples.examples)
    failures = []

    async def in_a_notebook():
        doctest.DocTestRunner(verbose=False).run(examples, out=failures.append)
        for page in pages:
            assert page.wait() is not None, page.runner.error
            page.close()

    asyncio.run(in_a_notebook())
    assert not failures, "".join(failures)


def test_a_page_outside_a_notebook_says_where_to_show_it():
    with pytest.raises(wb.InputError, match="needs a notebook; call it from a cell"):
        wb.show_page("asteroids")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wb.asteroids(i_dge=5), "i_dge: unknown key; did you mean i_deg"),
        (lambda: wb.three_body("Bennu", distance=1), "did you mean distance_km"),
        (lambda: wb.three_body("Bennu", secondary_mass_kg=1), "give system.secondary_gm_km3_s2"),
        (
            lambda: wb.to_boinor("Bennu", dat="2030-01-01"),
            "dat: unknown keyword; did you mean date",
        ),
    ],
)
def test_a_mistyped_keyword_is_named_with_its_remedy(call, message):
    with pytest.raises(wb.InputError, match=message):
        call()
