"""A continued flight is the one that a search from nothing finds, and is a whole result."""

import threading

import pytest

import workbench as wb
from workbench.mission.reading import changed
from workbench.solvers.lowthrust.indirect.interruption import interruptible
from workbench.studies.exploring import searched
from workbench.studies.merit import merit_of
from workbench.studies.transfer.continuation import continued

FIXED = wb.read_mission(
    {
        "spacecraft": {"mass_kg": 600, "thrust_n": 0.15, "isp_s": 3000},
        "departure": {"date": "2027-06-01"},
        "arrival": {"body": "Apophis", "duration_days": 700},
        "model": {"orbits": "kepler"},
    }
)
STRONG = changed(FIXED, spacecraft={"thrust_n": 5.0})
FASTEST = changed(FIXED, objective="time", arrival={"duration_days": [100, 900]})
TANKED = changed(FASTEST, spacecraft={"propellant_kg": 130})
IMPACT = changed(FIXED, objective="momentum", arrival={"match": "intercept"})
WINDOW = changed(FIXED, departure={"date": ["2027-05-25", "2027-06-05"]})
LOSING_A_BURN = changed(FIXED, departure={"date": "2027-11-17"})
ASSIST = changed(
    FIXED,
    departure={"vinf_max_km_s": 1},
    via=[{"body": "earth", "date": "2028-06-01"}],
    arrival={"duration_days": 1000},
)
REAL = changed(
    FIXED,
    spacecraft={"thrust_n": None, "isp_s": None, "thruster": "NSTAR", "array_kw": 3},
    departure={"date": "2027-04-10", "launcher": "Falcon 9 RTLS"},
)


@pytest.mark.parametrize(
    ("mission", "changes"),
    [
        (REAL, {"spacecraft": {"array_kw": 2.4, "platform_kw": 0.3}}),
        (REAL, {"departure": {"vinf_max_km_s": 2}, "arrival": {"coast_days": 40}}),
        (FIXED, {"spacecraft": {"thrust_n": 0.08}}),
        (FIXED, {"spacecraft": {"mass_kg": 400, "isp_s": 2000, "duty_cycle": 0.8}}),
        (FIXED, {"spacecraft": {"power": "inverse_square"}}),
        (FIXED, {"departure": {"vinf_max_km_s": 1.5}}),
        (FIXED, {"departure": {"date": "2027-07-20"}}),
        (FIXED, {"arrival": {"duration_days": 650}}),
        (FIXED, {"arrival": {"duration_days": None, "date": "2029-05-20"}}),
        (LOSING_A_BURN, {"departure": {"date": "2027-12-27"}}),
        (STRONG, {"spacecraft": {"thrust_n": 12.0}}),
        (FASTEST, {"departure": {"date": "2027-07-01"}}),
        (TANKED, {"spacecraft": {"propellant_kg": 115}}),
        (IMPACT, {"spacecraft": {"thrust_n": 0.17}}),
        (WINDOW, {"departure": {"date": ["2027-06-24", "2027-07-01"]}}),
        (WINDOW, {"departure": {"date": "2027-06-10"}}),
        (ASSIST, {"via": [{"body": "earth", "date": "2028-06-05"}]}),
    ],
)
def test_it_agrees_with_a_search_from_nothing(mission, changes):
    other, merit = changed(mission, **changes), merit_of(mission)
    result = continued(wb.run(mission), other)
    assert wb.read_mission(result) == other
    assert bool(wb.audit(result).passed)
    assert merit.of(result) == pytest.approx(merit.of(wb.run(other)), rel=1e-7)


def test_nothing_lies_between_two_thrusters_or_two_counts():
    first = wb.run(REAL)
    for keys in ({"thruster": "NEXT-C"}, {"thruster_count": 2}):
        assert continued(first, changed(REAL, spacecraft=keys)) is None


def test_a_continued_result_saves_and_goes_on(tmp_path):
    first = wb.run(FIXED)
    result = continued(first, changed(FIXED, spacecraft={"thrust_n": 0.2}))
    assert set(result.variables) == set(first.variables)
    wb.save(result, tmp_path / "flight.nc")
    wb.export(result, tmp_path / "flight.csv")
    back = continued(wb.load(tmp_path / "flight.nc"), FIXED)
    assert float(back["final_mass_kg"]) == pytest.approx(float(first["final_mass_kg"]), abs=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"spacecraft": {"thrust_n": 0.02}},
        {"spacecraft": {"propellant_kg": 50}},
        {"arrival": {"body": "Eros"}},
        {"method": "direct"},
        {"sweep": {"thrust_n": [0.1, 0.2]}},
    ],
)
def test_it_gives_up_on_what_it_cannot_reach(changes):
    assert continued(wb.run(FIXED), changed(FIXED, **changes)) is None


def test_it_stops_when_asked():
    stop = threading.Event()
    stop.set()
    with pytest.raises(wb.Stopped):
        continued(wb.run(FIXED), STRONG, stop)


@pytest.mark.parametrize("cores", [2, 3])
def test_a_search_stops_within_its_pieces(cores, monkeypatch):
    monkeypatch.setattr("workbench.studies.exploring.available_cores", lambda: cores)
    stop, threads = threading.Event(), []

    def check(_shots):
        threads.append(threading.current_thread())
        stop.set()

    with interruptible(check), pytest.raises(wb.Stopped):
        searched(FASTEST, None, stop, lambda _: None)
    assert 1 <= len(threads) <= 16  # one continuation for each piece that was queued
    assert (threading.current_thread() in threads) == (cores == 2)
