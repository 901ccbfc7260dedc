"""What is installed: the wheel, the conda and Binder files, and the cost of an import."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import workbench
from tests.conftest import posix_only

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
HEAVY = {"astropy", "bokeh", "casadi", "holoviews", "ipywidgets", "matplotlib"}


def python(*arguments, folder=ROOT, **variables):
    options = {"cwd": folder, "env": os.environ | variables, "capture_output": True, "text": True}
    ran = subprocess.run([sys.executable, *arguments], **options)
    assert ran.returncode == 0, ran.stderr
    return ran


def loaded_by(code):
    printed = python("-c", f"{code}; import sys; print(*sys.modules)").stdout
    return set(printed.splitlines()[-1].split())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", folder)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        yield archive


@pytest.mark.parametrize("name", ["environment.yml", "binder/environment.yml"])
def test_conda_gives_a_supported_python_and_leaves_the_rest_to_pyproject(name):
    wanted = yaml.safe_load((ROOT / name).read_text())["dependencies"]
    interpreter, installer = (entry for entry in wanted if isinstance(entry, str))
    assert interpreter.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert installer == "pip"


@pytest.mark.parametrize("name", ["environment.yml", "binder/postBuild"])
def test_conda_and_binder_install_this_project_with_extras_that_it_has(name):
    (extras,) = re.findall(r'--editable "?\.\[(.*)\]', (ROOT / name).read_text())
    assert set(extras.split(",")) <= set(PROJECT["optional-dependencies"])


@posix_only
def test_binder_compiles_for_the_processor_that_its_sessions_name():
    (command,) = PROJECT["scripts"]
    assert f"\nbinder/start {command} compile\n" in (ROOT / "binder/postBuild").read_text()
    code = "import numba; print(numba.config.CPU_NAME, repr(numba.config.CPU_FEATURES))"
    printed = subprocess.check_output([ROOT / "binder/start", sys.executable, "-c", code])
    assert printed.split() == [b"x86-64-v3", b"''"]


def test_every_dependency_has_a_lower_bound_and_only_intel_macs_an_upper_one():
    for wanted in map(Requirement, PROJECT["dependencies"]):
        machines = [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "arm64")]
        if not wanted.marker or any(
            wanted.marker.evaluate({"sys_platform": system, "platform_machine": machine})
            for system, machine in machines
        ):
            assert [bound.operator for bound in wanted.specifier] == [">="]


def test_the_versions_that_colab_holds_are_allowed():
    held = {"numpy": "2.1.3", "pandas": "2.2.3", "numba": "0.61.2", "ipython": "7.34.0"}
    wanted = [each for each in map(Requirement, PROJECT["dependencies"]) if each.name in held]
    assert {each.name for each in wanted} == set(held)
    assert all(held[each.name] in each.specifier for each in wanted)


def test_the_wheel_holds_the_code_examples_lessons_templates_and_catalogue(wheel):
    patterns = {
        "": [
            "workbench/**/*.py",
            "workbench/app/template/*",
            "workbench/sky/catalogue/*.npz",
            "workbench/widgets/*/*.js",
            "workbench/widgets/*/*.css",
        ],
        "workbench/": [
            "examples/*.toml",
            "notebooks/*.ipynb",
            "notebooks/exercises.py",
            "notebooks/papers/*.ipynb",
            "notebooks/papers/*.csv",
        ],
    }
    for prefix, globs in patterns.items():
        for pattern in globs:
            wanted = {prefix + path.relative_to(ROOT).as_posix() for path in ROOT.glob(pattern)}
            assert wanted and wanted <= set(wheel.namelist())
    assert not [name for name in wheel.namelist() if "__pycache__" in name]


def test_the_wheel_finds_its_examples_outside_the_checkout(wheel, tmp_path):
    wheel.extractall(tmp_path)
    (tmp_path / "workbench/examples/own.toml").write_text("# Only in this copy.")
    assert "Only in this copy." in python("-m", "workbench", "examples", folder=tmp_path).stdout


@posix_only
def test_kernels_are_cached_for_the_user_when_the_package_cannot_hold_them(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    unwanted = shutil.ignore_patterns("__pycache__", "*.npz")
    shutil.copytree(ROOT / "workbench", tmp_path / "workbench", ignore=unwanted)
    # Permissions do not stop root, but a file in the folder's place stops anyone.
    (tmp_path / "workbench/kernels/twobody/__pycache__").touch()
    code = "from workbench.sky.small_bodies.orbit import state_from_elements as at\n"
    code += "print(at(1, 0, 0, 0, 0, 1))"
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home/cache")}
    first, second = (python("-c", code, folder=tmp_path, **home) for _ in range(2))
    assert "Compiling" in first.stderr and not second.stderr
    assert first.stdout == second.stdout
    assert list((tmp_path / "home").rglob("*.nbi"))


def test_importing_and_the_command_line_load_nothing_heavy():
    assert not loaded_by("import workbench, workbench.cli") & {*HEAVY, "boinor", "numba", "xarray"}


def test_a_compiled_transfer_loads_no_plotting_casadi_or_astropy():
    workbench.run(ROOT / "examples/rendezvous.toml")
    assert not loaded_by("import workbench; workbench.run('examples/rendezvous.toml')") & HEAVY


def test_every_public_name_exists():
    assert all(getattr(workbench, name) is not None for name in workbench.__all__)
