"""No name crashes a console, whatever its encoding, and files are UTF-8 all the same."""

import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import workbench as wb
from tests.sky.samples import CSV
from workbench.cli import commands, main
from workbench.files import bundled
from workbench.runtime.job import Progress
from workbench.runtime.progress_bar import ProgressBar

NAME = "Łódź"
MISSION = f"""
catalogue = "own.csv"
spacecraft = {{ preset = "smallsat" }}
departure = {{ date = [2030-01-01, 2031-06-01] }}
arrival = {{ body = "{NAME}", duration_days = [600, 900] }}
"""
ORBITS = CSV.replace("2099 AB1", NAME) + f"{NAME} 2,oops\n"
# Each line, in order, with its exit status. Every one prints the name.
LINES = [
    (f"run m.toml -o {NAME}.nc --report {NAME}.html", 0),
    (f"show {NAME}.nc", 0),
    (f"export {NAME}.nc {NAME}.csv", 0),
    (f"export {NAME}.nc {NAME}.oem --name {NAME}", 0),
    (f"export {NAME}.nc {NAME}.bsp --name {NAME}", 0),
    (f"examples rendezvous --to {NAME}", 0),
    ("catalogue search --catalogue own.csv --output found.csv", 0),
    (f"catalogue show {NAME} --catalogue own.csv", 0),
    (f"catalogue build own.csv {NAME}.npz", 0),
    ("catalogue update own.csv", 0),
    (f"catalogue show {NAME}", 0),
    (f"catalogue fetch {NAME} --url {NAME}", 2),
    (f"audit {NAME}.toml", 2),
    (f"run {NAME}.toml", 2),
    (f"run m.toml --{NAME}", 2),
    (f"lab m.toml/{NAME}", 2),
    (NAME, 2),
]
SETTINGS = {
    "cp1252": {"PYTHONIOENCODING": "cp1252"},
    "C locale": {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
}
each_encoding = pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii", "utf-8"])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / f"{NAME}-home"))
    Path("m.toml").write_text(MISSION, "utf-8")
    Path("own.csv").write_text(ORBITS, "utf-8")


def on_console(encoding, line):
    """The exit status, and the bytes that reached a console which refuses what it lacks."""
    console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as ended:
        patch.setattr(sys, "argv", ["workbench", *shlex.split(line)])
        patch.setattr(sys, "stdout", console)
        patch.setattr(sys, "stderr", console)
        main()
    return ended.value.code, console.buffer.getvalue()


def shows_name(printed, encoding):
    """typer takes ASCII for a mistake, and prints UTF-8 instead."""
    escaped = NAME.encode(encoding, "backslashreplace")
    return escaped in printed or (encoding == "ascii" and NAME.encode() in printed)


def every_command(group, words=""):
    yield words
    for name, command in getattr(group, "commands", {}).items():
        yield from every_command(command, f"{words} {name}")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii", "utf-8"])
def test_every_command_prints_the_name_or_its_escapes(encoding):
    for line, wanted in LINES:
        status, printed = on_console(encoding, line)
        assert status == wanted and shows_name(printed, encoding), (line, printed)
    assert on_console(encoding, f"audit {NAME}.nc")[0] == 0
    status, printed = on_console(encoding, f"show {NAME}.nc --json")
    assert json.JSONDecoder().raw_decode(printed.decode(encoding))[0]["title"].endswith(NAME)


@each_encoding
def test_every_help_text_prints(encoding):
    for words in every_command(typer.main.get_command(commands)):
        status, printed = on_console(encoding, f"{words} --help")
        assert status == 0 and printed.startswith(b"Usage:")


@pytest.mark.parametrize("setting", SETTINGS)
def test_the_process_itself_survives_and_writes_utf_8(setting):
    def printed(line):
        command = [sys.executable, "-m", "workbench", *line.split()]
        ran = subprocess.run(command, env=os.environ | SETTINGS[setting], capture_output=True)
        assert ran.returncode == 0, ran.stderr
        return ran.stdout

    assert b"Earth to \\u0141" in printed("run m.toml -o r.nc --report r.html")
    assert b"1 found" in printed("catalogue search --catalogue own.csv --output found.csv")
    assert NAME in wb.load("r.nc").attrs["mission"]
    for written in map(Path.read_bytes, [Path("r.html"), Path("found.csv")]):
        assert NAME in written.decode("utf-8")


@each_encoding
def test_the_progress_bar_draws(encoding, monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), encoding, "backslashreplace", write_through=True)
    monkeypatch.setattr(sys, "stderr", console)
    bar = ProgressBar(forced=True)
    bar(Progress(NAME, 1, 3))
    bar._bar.refresh()  # without waiting for its delay
    bar.close()
    assert shows_name(console.buffer.getvalue(), encoding) and b"1/3" in console.buffer.getvalue()


def test_a_run_needs_no_console(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert wb.run("m.toml")["final_mass_kg"] > 0


def test_a_long_run_with_no_terminal_prints_lines_of_progress():
    code = "import workbench.runtime.progress_bar as bar; bar._LINE_INTERVAL_S = 0.0; "
    code += "from workbench.cli import main; main()"
    mission = bundled("examples") / "cubesat-thrust.toml"
    done = subprocess.run([sys.executable, "-c", code, "run", mission], capture_output=True)
    assert b"Solving points: 9 of 9" in done.stderr and b"Solving" not in done.stdout
