"""The tree keeps the shape that docs/development/architecture.md describes."""

import ast
from collections import Counter
from pathlib import Path

import pytest

from workbench.mission.reading import STUDIES

TESTS = Path(__file__).parent
PACKAGE = TESTS.parent / "workbench"


@pytest.mark.parametrize("top", ["workbench", "tests", "benchmarks", "docs/_ext"])
def test_no_folder_has_more_than_15_modules(top):
    modules = (TESTS.parent / top).rglob("*.py")
    sizes = Counter(path.parent for path in modules if not path.stem.startswith("__"))
    assert sizes
    assert {folder: size for folder, size in sizes.items() if size > 15} == {}


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_has_the_same_files(study):
    own = [f"studies/{study}/{name}.py" for name in ("__init__", "study", "variables", "report")]
    wanted = [*own, f"mission/schemas/{study}.py", f"plots/studies/{study}.py"]
    assert [name for name in wanted if not (PACKAGE / name).is_file()] == []
    assert list((TESTS / "studies" / study).glob("test_*.py"))


def test_the_tests_mirror_the_package():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == []


def test_every_module_and_package_says_what_it_is():
    trees = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}
    assert [path for path, tree in trees.items() if not ast.get_docstring(tree)] == []
