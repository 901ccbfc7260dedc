import subprocess
import sys
import threading
from datetime import timedelta

import numba
import pytest

import workbench as wb
from tests.widgets.conftest import PORKCHOP, SAMPLES, parts
from workbench.runtime.job import Progress
from workbench.widgets import Runner
from workbench.widgets.base.threads import wait_until


def line(runner):
    return parts(runner, "status")[0].value


@pytest.fixture
def waiting(porkchop, closed_after):
    """A runner whose run has reported a partial result, and works on until it is stopped."""

    def solve(mission, progress, stop):
        progress(Progress("Cells", 1, 2, lambda: porkchop))
        stop.wait(60)
        raise wb.Stopped

    runner = closed_after(Runner(PORKCHOP, solve=solve))
    runner.start()
    assert wait_until(lambda: runner.partial is not None, 60)
    return runner


def test_the_button_runs_the_mission_off_the_main_thread(porkchop, closed_after):
    threads = []

    def solve(mission, **options):
        threads.append(threading.current_thread())
        return wb.run(mission, **options)

    runner = closed_after(Runner(PORKCHOP, solve=solve))
    parts(runner, "run")[0].click()
    assert runner.wait().identical(porkchop)
    assert threads[0] is not threading.main_thread() and "Done in" in line(runner)


def test_a_result_is_run_again_with_its_own_orbits(closed_after):
    saved = wb.load(SAMPLES / "released" / "own-survey.nc")
    given = []
    runner = closed_after(Runner(saved, solve=lambda mission, **_: given.append(mission) or saved))
    runner.start()
    assert runner.wait() is given[0] is saved


def test_stopping_keeps_the_partial_result(waiting, porkchop):
    assert waiting.running and "Cells: 1 of 2" in line(waiting)
    assert parts(waiting, "progress")[0].value == 0.5
    parts(waiting, "stop")[0].click()
    assert waiting.wait() is None
    assert (waiting.status, waiting.running) == ("Stopped.", False) and waiting.partial is porkchop


def test_a_run_that_was_replaced_is_not_heard_from(waiting):
    waiting.solve = wb.run
    waiting.start()
    wait_until(lambda: not waiting._workers.busy)
    assert waiting.result is not None and waiting.status.startswith("Done in")


def test_a_wait_ends_after_a_time_in_any_unit(waiting):
    assert waiting.wait(0.01) is waiting.wait(timedelta(milliseconds=10)) is None
    with pytest.raises(wb.InputError, match="timeout_s: "):
        waiting.wait("soon")


def test_closing_ends_the_run(waiting):
    waiting.close()
    assert not waiting._workers.busy and waiting.wait() is None


def test_a_result_does_not_pass_for_settings_typed_while_it_ran(porkchop, closed_after):
    release = threading.Event()
    runner = closed_after(Runner(PORKCHOP, solve=lambda *_, **__: release.wait(60) and porkchop))
    runner.start()
    runner.mission = PORKCHOP | {"model": {"orbits": "kepler"}}
    release.set()
    assert runner.wait() is porkchop and "the settings have changed" in runner.status


def test_it_says_when_it_waits_for_the_compiler(closed_after):
    def solve(mission, **_):
        numba.njit(lambda: 1)()
        raise wb.Stopped

    runner, lines = closed_after(Runner(PORKCHOP, solve=solve)), []
    parts(runner, "status")[0].observe(lambda change: lines.append(change.new), "value")
    runner.start()
    runner.wait()
    assert any("Compiling" in text for text in lines) and "Compiling" not in lines[-1]


def test_a_fault_is_shown_as_text_and_a_failing_observer_ends_nothing(closed_after, caplog):
    def solve(mission, **_):
        raise KeyError("<b>")

    runner = closed_after(Runner(PORKCHOP, solve=solve))
    runner.observe(lambda change: 1 / 0, "error")
    runner.start()
    runner.wait()
    assert "KeyError" in line(runner) and "<b>" not in line(runner)
    assert "ZeroDivisionError" in caplog.text


def test_an_observer_may_wait_for_another_widget(porkchop, closed_after):
    first, second = (closed_after(Runner(PORKCHOP, solve=lambda *_, **__: porkchop)) for _ in "12")
    seen = []
    first.observe(lambda change: (second.start(), seen.append(second.wait(30))), "result")
    first.start()
    first.wait()
    assert seen[0] is porkchop


def test_a_script_that_forgets_to_close_it_ends_quietly():
    script = f"""
from workbench.widgets import Runner
runner = Runner({PORKCHOP}, solve=lambda mission, progress, stop: stop.wait(600) and 1 / 0)
runner.start()
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=300)
    assert (ended.returncode, ended.stderr) == (0, b"")
