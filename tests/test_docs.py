"""The manual's examples run, and its links resolve on a git host as well as in the site."""

import re
import shutil
from pathlib import Path

import pytest
import yaml

import workbench as wb
from workbench.errors import Status
from workbench.studies.running import summary

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
BUILT = [
    ROOT / line for line in (ROOT / ".gitignore").read_text("utf-8").split() if "docs/" in line
]
WRITTEN = [page for page in sorted(DOCS.rglob("*.md")) if not any(map(page.is_relative_to, BUILT))]
PAGES = [ROOT / "README.md", *WRITTEN]
FENCE = re.compile(r"^```([\w{}-]*)[^\n]*\n(.*?)^```$", re.MULTILINE | re.DOTALL)
each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix()
)


def text_of(page):
    return page.read_text(encoding="utf-8")


def prose_of(page):
    return FENCE.sub("", text_of(page))


def words_in_code(page):
    """The words that a page sets in backticks."""
    return set(re.findall(r"[\w-]+", " ".join(re.findall("`([^`]+)`", prose_of(page)))))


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
        target = (page.parent / name).resolve() if name else page
        if any(map(target.is_relative_to, BUILT)):  # only the site has it; Sphinx checks the link
            return page.is_relative_to(DOCS / "gallery")
        return target.exists() and (not anchor or anchor in anchors_of(target))

    links = re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose_of(page))
    assert [link for link in links if not resolves(link)] == []


def test_every_variable_of_a_transfer_and_every_status_is_documented():
    results = [wb.load(path) for path in ROOT.glob("tests/samples/format-*/transfer*.nc")]
    wanted = {name for result in results for name in (*result.variables, *result.attrs)}
    assert wanted - words_in_code(DOCS / "reference/results.md") == set()
    assert all(f"`{status}`" in text_of(ROOT / "docs/reference/results.md") for status in Status)


def test_the_citation_names_this_version_and_no_person():
    citation = yaml.safe_load(text_of(ROOT / "CITATION.cff"))
    assert citation["version"] == wb.__version__
    assert [set(author) for author in citation["authors"]] == [{"name"}]
