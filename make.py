"""Set up a virtual environment and run a task in it, from any shell: `python make.py run`.

This needs only the standard library. An old Python must get far enough to say that it is too old.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 11)
MAIN_JOB = (
    "workbench run examples/launch-window.toml"
    " --output output/launch-window.nc --report output/launch-window.html"
)
TESTS = "pytest --numprocesses auto --maxprocesses 4 --dist loadfile --durations 10"
# Every page is read afresh, or a second build would pass over the warnings of the first.
MANUAL = (
    "sphinx --fail-on-warning --fresh-env --doctree-dir docs/_build/doctrees docs docs/_build/html"
)
# The module that each task runs, with its arguments, and whether it needs the development tools.
TASKS = {
    "run": (MAIN_JOB, False),
    "test": (TESTS, True),
    "docs": (MANUAL, True),
    "app": ("workbench app", False),
    "lab": ("workbench lab", False),
    "workbench": ("workbench", False),
    "install": ("workbench --version", True),
}


def python_in(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def call(*command: str | Path) -> None:
    """Run a command in the clone, and end with its status if it fails."""
    process = subprocess.Popen([os.fspath(word) for word in command], cwd=ROOT)
    while process.returncode is None:
        with suppress(KeyboardInterrupt):  # the command gets Ctrl-C too, and needs time to tidy up
            process.wait()
    if status := process.returncode:
        sys.exit(status if status > 0 else 128 - status)


def install(venv: Path, with_tools: bool) -> None:
    """Make the environment and install the clone, unless pyproject.toml is as it was then."""
    stamps = [venv / ".installed", venv / ".installed-dev"][: 2 if with_tools else 1]
    changed, python = (ROOT / "pyproject.toml").stat().st_mtime, python_in(venv)
    if python.exists() and stamps[-1].exists() and stamps[-1].stat().st_mtime >= changed:
        return
    print("Installing the package and what it needs. This takes a few minutes.", file=sys.stderr)
    if not (python.exists() and any(python.parent.glob("pip*"))):
        call(sys.executable, "-m", "venv", venv)
    # The newest release of a library may have no wheel for this machine, as on an Intel Mac.
    options = "--quiet", "--prefer-binary", "--editable"
    call(python, "-m", "pip", "install", *options, ".[dev]" if with_tools else ".")
    for stamp in stamps:
        stamp.touch()


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--venv", type=Path, default=ROOT / ".venv", help="by default, .venv")
    parser.add_argument("task", choices=TASKS, help="see docs/install.md")
    parser.add_argument("more", nargs=argparse.REMAINDER, help="more arguments for the task")
    asked = parser.parse_args(arguments)
    venv, (command, with_tools) = asked.venv.absolute(), TASKS[asked.task]
    if sys.version_info < OLDEST_PYTHON and not python_in(venv).exists():
        sys.exit(
            "This is Python {}.{}, and {}.{} or later is needed; run make.py with a newer one, "
            "as in: python3.12 make.py run".format(*sys.version_info[:2], *OLDEST_PYTHON)
        )
    install(venv, with_tools)
    if asked.task == "run":
        (ROOT / "output").mkdir(exist_ok=True)
    if asked.task == "test":
        # The tests start many Pythons, and already keep every core busy.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    call(python_in(venv), "-m", *command.split(), *asked.more)


if __name__ == "__main__":
    main(sys.argv[1:])
