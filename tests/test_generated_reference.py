"""The generated reference leaves out no key, public name or command."""

import re

import pytest
from typer.testing import CliRunner

import workbench as wb
from docs._ext import api_pages, command_pages, key_pages
from docs._ext.generated import fill
from workbench.cli import commands
from workbench.mission.keys import describe, key_paths
from workbench.mission.parts.spacecraft import PRESETS
from workbench.mission.reading import STUDIES, mission_class


@pytest.fixture(scope="module")
def sections():
    """The text under each label of the pages of keys. A page's own top is under its study."""
    found = {}
    for name, text in key_pages.pages().items():
        parts = [name.removesuffix(".md"), *re.split(r"^\((.*)\)=$", text, flags=re.MULTILINE)]
        found |= dict(zip(parts[::2], parts[1::2], strict=True))
    return found


def line_of(sections, study, path):
    """A key's line, reached as a reader reaches it: by following the links from its study."""
    label = study
    for key in path:
        line = re.search(rf"^[|-] `{key}`.*", sections[label], re.MULTILINE)
        if line is None or line[0].startswith("-"):  # left out, or refused with all that it holds
            break
        label = next(iter(re.findall(r"\]\(#(.*?)\)", line[0])), None)
    return line and line[0]


@pytest.mark.parametrize("study", STUDIES)
def test_every_key_is_reached_from_its_study(study, sections):
    paths = [path for path in key_paths(mission_class(study)) if path != ("study",)]
    assert [path for path in paths if not line_of(sections, study, path)] == []
    assert f'study = "{study}"' in sections[study]


@pytest.mark.parametrize(
    ("study", "key", "cells"),
    [
        ("transfer", "departure.date", "a date, or a window, in TDB | **required**"),
        ("transfer", "departure.lead_au", "a number, in au; -0.5 to 0.5 | `0`"),
        ("transfer", "objective", '| `"final_mass"` |'),
        ("transfer", "spacecraft.mass_kg", "kg; 0.001 to 1e9 | **required** without a preset"),
        ("tour", "spacecraft.power_margin", "at least 0, below 1"),
        ("tour", "spacecraft.duty_cycle", "above 0, up to 1"),
        ("catalogue", "filter.population", "`comets`"),
        ("deflection", "arrival.parking_altitude_km", "- `parking_altitude_km`: An asteroid is"),
    ],
)
def test_a_line_says_what_to_type(study, key, cells, sections):
    line = line_of(sections, study, key.split("."))
    assert cells in line and describe(mission_class(study), key).help in line


def test_a_shared_table_is_given_once_with_its_presets(sections):
    text = "".join(sections.values())
    assert text.count("| `duty_cycle` | a number") == 1
    assert all(f"\n| `{name}` | {keys['mass_kg']:,g} |" in text for name, keys in PRESETS.items())


def test_every_public_name_has_a_page_that_the_index_lists():
    pages = api_pages.pages()
    names = [f"workbench.{name}" for name in wb.__all__ if name not in ("__version__", "widgets")]
    names += [f"workbench.widgets.{name}" for name in wb.widgets.__all__]
    assert [name for name in names if f"{name}.rst" not in pages] == []
    assert [name for name in names if f"~{name}\n" not in pages["index.rst"]] == []
    assert "autoclass:: Explorer(mission, sliders)" in pages["workbench.widgets.Explorer.rst"]
    assert "automethod:: wait" in pages["workbench.widgets.Explorer.rst"]
    assert any("autoproperty:: period_days" in text for text in pages.values())


def test_every_command_and_option_of_the_help_is_listed():
    parts = re.split(r"^## `(.*)`$", command_pages.pages()["index.md"], flags=re.MULTILINE)
    sections, waiting = dict(zip(parts[1::2], parts[2::2], strict=True)), [[]]
    for words in waiting:
        printed, _, inner = (
            CliRunner().invoke(commands, [*words, "--help"]).output.partition("Commands:")
        )
        options = set(re.findall(r"--[\w-]+", printed)) - {"--help"}
        assert options <= set(re.findall(r"--[\w-]+", sections[" ".join(["workbench", *words])]))
        waiting += [[*words, name] for name in re.findall(r"^  (\w+)", inner, re.MULTILINE)]
    assert len(waiting) == len(sections) and "workbench catalogue fetch" in sections


def test_a_page_that_is_no_longer_generated_is_removed(tmp_path):
    fill(tmp_path, {"old.md": b"old", "kept.md": b"first"})
    fill(tmp_path, {"kept.md": b"second"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"kept.md": b"second"}
