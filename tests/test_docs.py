"""The manual's examples run, its links resolve, and it leaves out no key or name."""

import re
import shutil
from pathlib import Path

import pytest
import typer

import workbench as wb
from workbench.cli import commands
from workbench.errors import Status
from workbench.mission.keys import key_paths
from workbench.mission.parts.spacecraft import PRESETS
from workbench.mission.reading import STUDIES, mission_class
from workbench.studies.running import summary

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGE_OF = {
    "approaches": "ephemeris",
    "landing": "three-body",
    "periodic_orbit": "three-body",
    "porkchop": "ballistic",
    "transfer": "missions",
}
SHARED_TABLES = {"bodies": "ephemeris", "filter": "catalogue"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return FENCE.sub("", text_of(page))


def words_in_code(*names):
    """The words that some pages of the manual set in backticks."""
    prose = "\n".join(prose_of(page) for page in PAGES if page.stem in names)
    return set(re.findall(r"[\w-]+", " ".join(re.findall("`([^`]+)`", prose))))


@each_page
def test_the_examples_run_in_order(page, tmp_path, monkeypatch):
    """A TOML block is a whole mission. If it opens with `# NAME.toml`, Python may run that file."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names = text_of(page), {"__name__": "__main__"}
    python = "".join(code for language, code in FENCE.findall(text) if language == "python")
    for block in FENCE.finditer(text):
        language, code = block.groups()
        if language == "python":
            above = "\n" * text.count("\n", 0, block.start(2))  # so that errors name the line
            exec(compile(above + code, page, "exec"), names)
        elif language == "toml":
            named = re.match(r"# ([\w-]+\.toml)\b", code)
            path = Path(named[1] if named else "unnamed.toml")
            path.write_text(code, encoding="utf-8")
            mission = wb.read_mission(path)
            if f'run("{path}"' not in python:
                assert summary(wb.run(mission)).title


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_relative_links_resolve(page):
    def resolves(link):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page))
    assert [link for link in links if not resolves(link)] == []


def test_the_readme_leads_to_every_page():
    readme = text_of(PAGES[0])
    assert [
        page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()}" not in readme
    ] == []


@pytest.mark.parametrize("study", STUDIES)
def test_every_mission_key_is_documented(study):
    own = words_in_code("missions", PAGE_OF.get(study, study))
    shared = {table: own | words_in_code(page) for table, page in SHARED_TABLES.items()}
    if study == "refuel":  # it refers to the porkchop's tables
        own |= words_in_code("ballistic")
    paths = key_paths(mission_class(study))
    assert [".".join(path) for path in paths if path[-1] not in shared.get(path[0], own)] == []


def test_the_table_of_presets_is_true():
    text = text_of(ROOT / "docs/reference/missions.md")
    for name, keys in PRESETS.items():
        cells = re.search(rf"^\| `{name}` \|(.*)\|$", text, re.MULTILINE)[1].split("|")
        written = [cell.strip(" `").replace(",", "") for cell in cells]
        assert written == [v if isinstance(v, str) else f"{v:g}" for v in keys.values()]


def test_every_public_name_and_command_is_documented():
    group = typer.main.get_command(commands).commands
    core = (group[name].params for name in ("run", "show", "examples"))
    options = {max(param.opts, key=len) for params in core for param in params}
    wanted = {*wb.__all__, *group, *(option for option in options if option.startswith("--"))}
    assert wanted - words_in_code("python") == set()


def test_every_variable_of_a_transfer_and_every_status_is_documented():
    results = [wb.load(path) for path in ROOT.glob("tests/samples/format-*/transfer*.nc")]
    wanted = {name for result in results for name in (*result.variables, *result.attrs)}
    assert wanted - words_in_code("results") == set()
    assert all(f"`{status}`" in text_of(ROOT / "docs/reference/results.md") for status in Status)
