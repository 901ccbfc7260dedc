"""The player's traits, with no browser."""

from datetime import date, datetime, timedelta

import ipywidgets
import numpy as np
import pytest
from ipywidgets.widgets.widget import _instances

import workbench as wb
from workbench.widgets import TrajectoryPlayer
from workbench.widgets.player.scene import milliseconds

DEPARTURE, MAY, ARRIVAL = datetime(2028, 3, 15), datetime(2028, 5, 1), datetime(2028, 7, 23)


def mars(first, last):
    return {"study": "ephemeris", "body": "mars", "date": [first, last]}


def report(player, moment, cue=None):
    number = player._cue["number"] if cue is None else cue
    player._receive(player, {"kind": "at", "ms": milliseconds(moment), "cue": number}, [])


@pytest.mark.parametrize(
    "given",
    ["2028-05-01", "1 May 2028", date(2028, 5, 1), np.datetime64("2028-05-01"), 2461892.5, MAY],
)
def test_a_date_is_taken_in_any_form_and_sent_on(player_of, transfer, given):
    player = player_of(transfer)
    assert player.date == DEPARTURE
    player.date = given
    assert player.date == MAY
    assert player.get_state()["_cue"]["ms"] == np.datetime64(MAY, "ms").astype(int)


def test_dates_are_clamped_and_bad_input_loses_nothing(player_of, transfer):
    player = player_of(transfer)
    player.date = "1999-01-01"
    assert player.date == DEPARTURE
    player.date = "2100-01-01"
    with pytest.raises(wb.InputError, match="date: 'soon'"):
        player.date = "soon"
    for bad in (3, transfer.isel(sample=[0]), "absent.nc", "absent.toml", {"study": "none"}):
        with pytest.raises(wb.InputError):
            player.result = bad
    assert player.result is transfer and player.date == ARRIVAL


def test_missions_and_files_are_opened(player_of, tmp_path):
    mission = wb.read_mission(mars("2030-01-01", "2030-02-01"))
    mission.save(tmp_path / "mars.toml")
    wb.save(wb.run(mission), tmp_path / "mars.nc")
    for given in (mission, mission.to_mapping(), tmp_path / "mars.toml", str(tmp_path / "mars.nc")):
        player = player_of(given)
        assert (player.result.attrs["body"], player.date) == ("Mars", datetime(2030, 1, 1))


def test_a_new_result_keeps_the_date_where_it_can(player_of, transfer):
    player = player_of()
    assert player.date is None
    player.result = transfer
    player.result = mars("2028-01-01", "2029-01-01")
    assert player.date == datetime(2028, 1, 1)
    player.date, cue = MAY, player._cue["number"] + 1
    player.result = None
    player.result = transfer
    assert (player.date, player._cue["number"]) == (MAY, cue)
    player.result = mars("2028-01-01", "2028-04-01")
    assert player.date == datetime(2028, 4, 1)
    player.result = mars("2020-01-01", "2021-01-01")
    assert player.date == datetime(2020, 1, 1)


def test_links_to_a_date_picker_and_to_another_player(player_of, transfer, stopover):
    one, other, picker = player_of(transfer), player_of(), ipywidgets.DatePicker()
    ipywidgets.link((picker, "value"), (one, "date"))
    for name in ("result", "date", "playing"):
        ipywidgets.link((one, name), (other, name))
    picker.value = date(2028, 5, 1)
    assert one.date == other.date == MAY
    report(other, MAY + timedelta(days=3))
    assert picker.get_state()["value"] == {"year": 2028, "month": 4, "date": 4}
    assert one._cue["ms"] == other._cue["ms"]
    other.result = stopover
    other.play()
    assert one.result is stopover and one.playing
    assert one.date == other.date == stopover["departure"].values.item()


def test_a_report_is_not_echoed_and_a_late_one_is_dropped(player_of, transfer):
    player = player_of(transfer)
    cue = player._cue["number"]
    report(player, MAY)
    assert player.date == MAY
    assert player._cue == {"number": cue, "ms": milliseconds(MAY)}
    player.date = MAY  # the browser may be further on by now
    report(player, ARRIVAL, cue)
    assert player.date == MAY


def test_nothing_is_left_behind(transfer):
    before = set(_instances)
    TrajectoryPlayer(transfer).close()
    with pytest.raises(wb.InputError):
        TrajectoryPlayer(transfer.isel(sample=0))
    assert set(_instances) <= before
