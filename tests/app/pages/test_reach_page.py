"""What can we reach?"""

from tests.app.browsing import keeps_its_promises
from workbench.app.model import Model
from workbench.app.pages.reach import PAGE


def surveyed(names):
    model = Model(PAGE)
    model.edit({"asteroids": names})
    model.start()
    model.wait()
    return model


def test_a_row_opens_its_flight_and_carries_its_target():
    model = surveyed(["2022 BX5", "2000 SG344"])
    rows = PAGE.overview(model.result, {})["Ranking"]
    model.select(rows.selections[1])
    model.wait()
    assert model.target == PAGE.detail_facts(model.opened)["Target"] == rows.table["Asteroid"][1]
    assert round(model.opened["propellant_kg"].item(), 3) == rows.table["Propellant, kg"][1]


def test_with_nothing_in_reach_the_page_says_what_came_closest():
    model = surveyed(["Eros", "Bennu"])
    assert "The closest, Bennu, was screened out" in model.unopened
    assert PAGE.overview(model.result, {})["When"]().pick(0, 0) is None


def test_in_a_browser(visit, tmp_path):
    tab = visit("reach")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.open_tab("Ranking", "overview")
    tab.choose_row(1)
    tab.wait_for_plot("detail", unlike=before)
    keeps_its_promises(tab, tmp_path, bad=("spacecraft.mass_kg", -1), slow={"filter.limit": 500})
