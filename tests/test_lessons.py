"""Each lesson runs in a real kernel, and each exercise tells a right answer from a wrong one.

The lessons share one kernel, emptied between them, since loading the libraries takes as long as a
lesson. The notebooks of published works are only read here; the manual's build executes them.
"""

import ast
import re
import runpy
import shutil
from itertools import pairwise
from pathlib import Path

import nbformat
import numpy as np
import pytest
import xarray as xr
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

import workbench

ROOT = Path(__file__).parents[1]
NOTEBOOKS = ROOT / "notebooks"
LESSONS = sorted(NOTEBOOKS.glob("[0-9][0-9]-*.ipynb"))
AUTHORS = ["chetto", "de-santi", "lopez", "santos-prado", "speciale"]
PAPERS = [NOTEBOOKS / "papers" / f"{author}.ipynb" for author in AUTHORS]
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
check = runpy.run_path(str(NOTEBOOKS / "exercises.py"))["check"]

# Widgets work in the background, and show their errors instead of raising them.
EVERY_WIDGET_HAS_A_RESULT = """
for _name, _widget in list(globals().items()):
    if isinstance(_widget, widgets.Runner | widgets.Explorer | widgets.ResultView):
        assert _widget.wait(300) is not None, _name
for _name, _widget in list(globals().items()):
    if isinstance(_widget, widgets.TrajectoryPlayer | widgets.FileButtons):
        assert _widget.result is not None, _name
"""


def cells_of(path):
    return nbformat.read(path, as_version=4).cells


def exercises_in(cells):
    """The name of each answer, the statement that checks it, and the solution folded under it."""
    for cell, following in pairwise([*cells, None]):
        if cell.cell_type == "code" and re.search(r"\bcheck\(", cell.source):
            blank, *_, checking = ast.parse(cell.source).body
            assert ast.unparse(blank.value) == "None"
            assert not isinstance(checking.value.args[1], ast.Constant)
            folded = r"<details><summary>Solution</summary>\s+```python\n(.*?)```"
            solution = re.match(folded, following.source, re.DOTALL).group(1)
            yield blank.targets[0].id, ast.unparse(checking), solution


def test_the_manual_lists_the_lessons_in_order():
    assert [int(path.name[:2]) for path in LESSONS] == list(range(1, 7))
    listed = re.findall(r"\d\d-[\w-]+\.ipynb", (ROOT / "docs/lessons.md").read_text("utf-8"))
    assert list(dict.fromkeys(listed)) == [path.name for path in LESSONS]


@pytest.mark.parametrize("path", LESSONS + PAPERS, ids=lambda path: path.stem)
def test_a_notebook_holds_no_outputs_and_uses_only_public_names(path):
    cells = cells_of(path)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    assert cells[0].cell_type == "markdown"
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert "workbench." not in code
    imports = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.ImportFrom))
    names = {each.name for node in imports if node.module == "workbench" for each in node.names}
    assert names | set(re.findall(r"\bwb\.(\w+)", code)) <= set(workbench.__all__)
    assert set(re.findall(r"\bwidgets\.(\w+)", code)) <= set(workbench.widgets.__all__)


@pytest.mark.parametrize("table", ["orbits", "transfers"])
def test_lopezs_notebook_has_the_tables_that_validation_uses(table):
    own, shared = f"papers/lopez-{table}.csv", f"tests/published/refuel_{table}.csv"
    assert (NOTEBOOKS / own).read_bytes() == (ROOT / shared).read_bytes()


@pytest.mark.parametrize(
    ("answer", "computed", "words"),
    [
        (None, 2.0, "No answer yet"),
        (2.03, xr.DataArray([2.0]), "Right: the workbench finds 2."),
        (xr.DataArray(12_345.0), 12_346.0, "finds 12,350."),
        (" 2009os5", xr.DataArray("2009 OS5"), "Right"),
        (2.05, 2.0, "too high"),
        (-2.05, -2.0, "too low"),
        (0, 2.0, "too low"),
        (-2, 2.0, "sign"),
        (2000, 2.0, "1,000 times too large"),
        (20, 0.2, "percentage"),
        (np.pi, 180.0, "degrees"),
        ("2 km/s", 2.0, "one real number"),
        ([2, 2], 2.0, "one real number"),
        ((-4) ** 0.5, 2.0, "one real number"),
        (np.nan, 2.0, "one real number"),
        ("Bennu", "Ryugu", "another one"),
        (["Bennu", "Ryugu"], "Ryugu", "one name"),
    ],
)
def test_the_checker_says_what_is_wrong(answer, computed, words, capsys):
    check(answer, computed, hint="Think again.")
    said = capsys.readouterr().out
    assert words in said
    assert ("Think again." in said) == said.startswith("Not yet")


@pytest.fixture(scope="module")
def kernel(own_home):
    client = NotebookClient(new_notebook(), timeout=600)
    # Mimicking output widgets sends the kernel messages in mid-cell, which can stall it.
    client.comm_open_handlers.clear()
    with client.setup_kernel():
        yield client


def printed_by(kernel, code):
    kernel.nb = new_notebook(cells=[new_code_cell(code)])
    outputs = kernel.execute_cell(kernel.nb.cells[0], 0).outputs
    # A function under a slider shows its errors instead of raising them.
    assert not [shown["evalue"] for shown in outputs if shown["output_type"] == "error"]
    return "".join(shown["text"] for shown in outputs if shown.get("name") == "stdout")


@each_lesson
def test_a_lesson_runs_and_checks_its_exercises(path, kernel, tmp_path):
    shutil.copy(NOTEBOOKS / "exercises.py", tmp_path)
    kernel.reset_execution_trackers()
    start = f"import os, ipywidgets\nos.chdir({str(tmp_path)!r})\nipywidgets.Widget.close_all()"
    printed_by(kernel, f"{start}\n%reset -f")
    cells = cells_of(path)
    printed = "".join(printed_by(kernel, cell.source) for cell in cells if cell.cell_type == "code")
    printed_by(kernel, EVERY_WIDGET_HAS_A_RESULT)

    exercises = list(exercises_in(cells))
    assert printed.count("No answer yet") == len(exercises) >= 2
    for name, checking, solution in exercises:
        assert printed_by(kernel, f"{solution}\n{checking}").startswith("Right"), name
        wrong = f"{name} = 'Ceres' if isinstance({name}, str) else 1.15 * {name}"
        assert re.match("Not yet.*\nHint: .", printed_by(kernel, f"{wrong}\n{checking}")), name
