"""Habits that only POSIX forgives. Where Windows differs, its rule is imitated."""

import ast
import errno
import os
import re
from pathlib import Path

import psutil
import pytest

import workbench as wb
from tests.sky.samples import CSV
from workbench import InputError, files
from workbench.sky.catalogue.store import refreshed_path

ROOT = Path(__file__).parents[1]
SOURCES = [ROOT / "make.py", *sorted((ROOT / "workbench").rglob("*.py"))]
SAVED = ROOT / "tests/samples/format-2/transfer.nc"
POSIX_ONLY = re.compile(
    r"^\s*(import|from) (fcntl|grp|pty|pwd|resource|termios)\b"
    r"|\bos\.(fork|exec[lv]\w*|kill|killpg|setsid|getuid|geteuid|mkfifo|symlink)\b"
    r"|\bSIG(KILL|HUP|ALRM|USR\d|PIPE|QUIT)\b|\bpreexec_fn\b|[\"']/(dev|tmp|proc)\b|[\"']fork[\"']",
    re.MULTILINE,
)


def uses_the_locales_encoding(call):
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", "")
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name in ("read_text", "write_text"):
        return len(call.args) < (1 if name == "read_text" else 2)
    if name == "open":
        is_method = isinstance(call.func, ast.Attribute)
        modes = [keywords["mode"]] if "mode" in keywords else call.args[0 if is_method else 1 :]
        return not modes or getattr(modes[0], "value", None) in ("r", "w", "a", "x", "r+", "w+")
    return name in ("run", "Popen", "check_output") and "text" in keywords


def unnamed_encodings(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return [ast.unparse(call) for call in calls if uses_the_locales_encoding(call)]


def test_all_text_is_read_and_written_in_a_named_encoding():
    careless = "p.read_text(); p.write_text(t); open(p); p.open('w'); run(c, text=True)"
    assert unnamed_encodings(careless) == careless.split("; ")
    assert [call for path in SOURCES for call in unnamed_encodings(path.read_bytes())] == []


def test_nothing_is_used_that_windows_lacks():
    assert POSIX_ONLY.search("os.execv(python, words)")
    assert [path for path in SOURCES if POSIX_ONLY.search(path.read_text("utf-8"))] == []


def is_open(path):
    process = psutil.Process()
    mapped = process.memory_maps() if hasattr(process, "memory_maps") else []
    return str(Path(path).resolve()) in {file.path for file in [*process.open_files(), *mapped]}


@pytest.fixture
def pauses(monkeypatch, tmp_path):
    """Forbids replacing or deleting an open file. Gives the pauses that were taken."""

    def refusing(change):
        def changed(*paths, **options):
            if any(map(is_open, paths)):
                raise PermissionError(errno.EACCES, "Access is denied", str(paths[0]))
            return change(*paths, **options)

        return changed

    taken = []
    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", refusing(Path.replace))
        monkeypatch.setattr(Path, "unlink", refusing(Path.unlink))
    monkeypatch.setattr(files, "_WINDOWS", True)
    monkeypatch.setattr(files, "sleep", taken.append)
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    return taken


def test_a_result_is_saved_over_the_file_that_it_came_from(pauses):
    wb.save(wb.load(SAVED), "r.nc")
    loaded = wb.load("r.nc")
    wb.save(loaded.assign_attrs(note="edited"), "r.nc")
    assert wb.load("r.nc").attrs["note"] == "edited" and not pauses


def test_a_result_is_saved_over_one_that_was_refused(pauses):
    Path("r.nc").write_bytes(SAVED.read_bytes()[:5000])
    with pytest.raises(InputError) as refusal:  # whose traceback would keep a file open
        wb.load("r.nc")
    wb.save(wb.load(SAVED), "r.nc")
    assert "damaged" in str(refusal.value) and not pauses


def test_the_catalogue_is_updated_while_in_use_and_when_damaged(pauses):
    Path("own.csv").write_text(CSV, "utf-8")
    wb.update_catalogue("own.csv")
    assert len(wb.asteroids(name_contains="2099 AB1")) == 1
    wb.update_catalogue("own.csv")
    refreshed_path().write_bytes(refreshed_path().read_bytes()[:5000])
    with pytest.raises(InputError) as refusal:
        wb.asteroids()
    wb.update_catalogue("own.csv")
    assert len(wb.asteroids(name_contains="2099 AB1")) == 1
    assert "damaged" in str(refusal.value) and not pauses


def test_a_checkpoint_is_closed_before_it_is_removed(pauses):
    mission = {
        "study": "refuel",
        "asteroids": ["2009 OS5"],
        "departure": {"date": ["2035-01-01", "2037-01-01"]},
        "stop": {"duration_days": [100, 300]},
        "arrival": {"duration_days": [100, 300]},
    }
    saved = []
    wb.run(mission, checkpoint="saved", progress=lambda _: saved.extend(Path().glob("saved/*")))
    assert saved and not Path("saved").exists() and not pauses


def test_a_write_waits_for_a_program_that_has_the_file_open_briefly(pauses, monkeypatch):
    Path("out.csv").write_bytes(b"old")
    with Path("out.csv").open("rb") as scanner:
        monkeypatch.setattr(files, "sleep", lambda _: scanner.close())
        wb.export(wb.load(SAVED), "out.csv")
        assert scanner.closed
    assert Path("out.csv").read_bytes().startswith(b"date_tdb,")


def test_a_file_that_stays_open_is_named_and_left_whole(pauses):
    Path("out.csv").write_bytes(b"old")
    with Path("out.csv").open("rb"), pytest.raises(OSError, match=r"another program.*out\.csv"):
        wb.export(wb.load(SAVED), "out.csv")
    assert pauses and [path.read_bytes() for path in Path().iterdir()] == [b"old"]


@pytest.mark.parametrize("name", ["2030-01-01T12:00.nc", "what?.nc", "NUL", "aux.nc", "a\tb.nc"])
def test_a_name_that_windows_reserves_is_refused(pauses, name):
    with pytest.raises(InputError, match=r"Windows does not allow .*; choose another"):
        wb.save(wb.load(SAVED), name)
    assert not list(Path().iterdir())


@pytest.mark.parametrize("name", ["null.nc", "comet 1.nc", "(433) Eros.nc"])
def test_a_name_that_only_resembles_one_is_not(pauses, name):
    wb.save(wb.load(SAVED), name)
    assert list(Path().iterdir()) == [Path(name)]


@pytest.mark.parametrize("name", ["out.csv", "out.oem"])
def test_exports_have_the_same_line_ends_everywhere(name, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "linesep", "\r\n")
    wb.export(wb.load(SAVED), tmp_path / name)
    content = (tmp_path / name).read_bytes()
    assert b"\n" in content and b"\r" not in content
