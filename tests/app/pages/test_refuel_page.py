"""Can we refuel on the way to Mars?"""

from tests.app.browsing import keeps_its_promises
from workbench.app.model import Model
from workbench.app.pages.refuel import PAGE


def test_a_row_of_a_ranking_opens_its_flight():
    model = Model(PAGE)
    model.edit({"asteroids": ["2017 YW3", "2020 SH6"], "sweep.departure_step_days": 10})
    model.start()
    model.wait()
    assert model.opened.attrs["asteroid"] == "2017 YW3"
    rows = PAGE.overview(model.result, {})["With time"]()
    model.select(rows.selections[0])
    model.wait()
    assert model.target == model.opened.attrs["asteroid"] == rows.table["Asteroid"][0]
    assert round(model.opened["duration_days"].item(), 1) == rows.table["Days"][0]


def test_with_no_winner_the_page_says_what_to_change():
    model = Model(PAGE, target="Eros")
    model.edit({"stop.max_onward_ratio": 0.01})
    model.start()
    model.wait()
    assert "max_onward_ratio" in model.unopened
    assert PAGE.overview(model.result, {})["By delta-v"]().table.empty


def test_in_a_browser(visit, tmp_path):
    tab = visit("refuel")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.open_tab("With time", "overview")
    tab.choose_row(1)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("Onward porkchop")
    tab.wait_for_plot("detail", unlike=before)
    keeps_its_promises(tab, tmp_path, bad=("stop.max_onward_ratio", -1), slow={"filter.limit": 900})
