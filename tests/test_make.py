"""The script behind the README's commands. CI runs it for real; here its commands are recorded."""

import os
import re
import sys
from pathlib import Path

import pytest

import make

ROOT = Path(__file__).parents[1]


@pytest.fixture
def commands_of(tmp_path, monkeypatch):
    """Gives the commands that a line runs, in a clone whose path has a space."""
    (root := tmp_path / "my clone").mkdir()
    (root / "pyproject.toml").touch()
    monkeypatch.setattr(make, "ROOT", root)
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def run(line):
        commands = []

        def call(python, *words):
            commands.append(" ".join(map(str, words)))
            if words[1] == "venv":
                make.python_in(words[2]).parent.mkdir(parents=True, exist_ok=True)
                make.python_in(words[2]).touch()
                make.python_in(words[2]).with_name("pip3").touch()
            else:
                assert python == make.python_in(root / ".venv")

        monkeypatch.setattr(make, "call", call)
        make.main(line.split())
        return commands

    return run


def modules(commands):
    return [command.split()[1] for command in commands]


def test_each_set_of_packages_is_installed_once(commands_of):
    assert modules(commands_of("run")) == ["venv", "pip", "workbench"]
    assert modules(commands_of("run")) == ["workbench"] and (make.ROOT / "output").is_dir()
    install, test = commands_of("test -k orbit")
    assert install.endswith(" .[dev]") and test.endswith(" -k orbit")
    assert modules(commands_of("test")) == ["pytest"]
    assert commands_of("workbench run --help") == ["-m workbench run --help"]


def test_the_manual_is_built_afresh_with_warnings_as_errors(commands_of):
    *_, install, build = commands_of("docs -D nb_execution_mode=off")
    assert install.endswith(" .[dev]")
    assert build.startswith("-m sphinx --fail-on-warning --fresh-env ")
    assert build.endswith(" docs docs/_build/html -D nb_execution_mode=off")


def test_a_change_of_dependencies_installs_again(commands_of):
    commands_of("run")
    os.utime(make.ROOT / ".venv/.installed", (1e9, 1e9))
    assert modules(commands_of("run")) == ["pip", "workbench"]


def test_an_environment_left_without_pip_is_made_again(commands_of):
    python = make.python_in(make.ROOT / ".venv")
    python.parent.mkdir(parents=True)
    python.touch()
    assert modules(commands_of("run")) == ["venv", "pip", "workbench"]


def test_an_old_python_is_refused_with_the_remedy(commands_of, monkeypatch):
    monkeypatch.setattr(make, "OLDEST_PYTHON", (99, 1))
    with pytest.raises(SystemExit, match=r"99\.1 or later is needed; run make\.py with a newer"):
        commands_of("run")
    assert not (make.ROOT / ".venv").exists()


def test_windows_keeps_its_python_in_scripts(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert make.python_in(Path("v")) == Path("v/Scripts/python.exe")


def test_a_failed_command_ends_the_script_with_its_status():
    with pytest.raises(SystemExit) as ended:
        make.call(sys.executable, "-c", "raise SystemExit(3)")
    assert ended.value.code == 3


def test_ci_runs_the_commands_of_the_readme():
    readme, ci = ((ROOT / name).read_text("utf-8") for name in ("README.md", ".ci/run"))
    tasks = re.findall(r"^python (make\.py \w+)", readme, re.MULTILINE)
    assert tasks == ["make.py run", "make.py test"]
    assert all(f"\npython3 {task}\n" in ci for task in tasks)
