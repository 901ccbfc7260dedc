"""What the app does before it serves a page."""

import socket

import nbformat
import pytest

from workbench.app.notebooks import copy_notebooks
from workbench.app.server import serve
from workbench.errors import InputError
from workbench.widgets.pages.contents import PAGES


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="--port"):
        serve("127.0.0.1", taken.getsockname()[1], open_browser=False)


def test_the_copy_has_the_lessons_their_checker_and_the_papers_with_their_tables(tmp_path):
    copy_notebooks(tmp_path)
    wanted = ["01-launch-windows.ipynb", "exercises.py", "papers/lopez.ipynb"]
    assert all((tmp_path / name).is_file() for name in [*wanted, "papers/lopez-orbits.csv"])
    assert not list(tmp_path.rglob("__pycache__"))


def test_copying_the_notebooks_again_keeps_the_users_changes(tmp_path):
    copy_notebooks(tmp_path)
    assert {path.stem for path in (tmp_path / "pages").iterdir()} == set(PAGES)
    nbformat.validate(nbformat.read(tmp_path / "pages" / "launch.ipynb", 4))
    changed = [next((tmp_path / "examples").glob("*.toml")), tmp_path / "pages" / "route.ipynb"]
    for path in changed:
        path.write_text("mine")
    copy_notebooks(tmp_path)
    assert [path.read_text() for path in changed] == ["mine", "mine"]
