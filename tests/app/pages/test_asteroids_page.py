import pytest

import workbench
from workbench.app.model import Model
from workbench.app.pages.asteroids import PAGE


def searched(**limits):
    model = Model(PAGE)
    for control in PAGE.fields:
        if entries := limits.get(control.key.removeprefix("filter.")):
            model.edit(control.changes(entries))
            assert list(control.shown(model.keys)) == entries
    model.start()
    model.wait()
    return model


def test_either_end_of_a_limit_may_be_left_empty():
    result = searched(diameter_km=["1", ""], i_deg=["", "5"], orbit_class=["Aten, Apollo"]).result
    assert result.sizes["asteroid"] > 10
    assert result["diameter_km"].min() >= 1 and result["i_deg"].max() <= 5
    assert result["perihelion_au"].max() <= 1.017


def test_a_tap_in_either_plot_chooses_the_asteroid_there():
    model = searched(h_mag=["", "19"])
    chosen = {"asteroid": "(99942) Apophis"}
    upper, lower = PAGE.overview(model.result, {})["Orbits"]().panels
    assert upper.pick(0.92238, 0.19117) == lower.pick(0.92238, 3.341) == chosen
    assert lower.locate(chosen) == pytest.approx((0.92238, 3.341), abs=1e-3)
    model.select(chosen)
    model.wait()
    assert model.target == PAGE.detail_facts(model.opened)["Asteroid"] == chosen["asteroid"]


def test_an_empty_search_says_so_and_a_bad_limit_is_pointed_at():
    model = searched(a_au=["", "0.1"])
    assert "No asteroid" in PAGE.overview(model.result, {})["Result"] and model.opened is None
    assert searched(e=["0.5", "0.1"]).culprit().key == "filter.e"


def test_browsing_the_whole_catalogue(visit, tmp_path):
    tab = visit("asteroids")
    tab.wait_until_done()
    tab.wait_for_text("40,874", "overview")
    before = tab.wait_for_plot("detail")
    tab.wait_for_plot("overview")
    tab.tap(0.6, 0.8)
    tab.wait_for_plot("detail", unlike=before)
    tab.fill("filter.name_contains", "Apophis")
    tab.run()
    tab.wait_for_text("(99942) Apophis")
    saved = tab.download("Save result", tmp_path)
    assert list(workbench.load(saved)["asteroid"]) == ["(99942) Apophis"]

    tab.fill("filter.e", "many")
    tab.field("filter.e").get_by_role("alert").wait_for()
    tab.fill("filter.e", "")

    rows = (f"Rock {n},2461000.5,1.23456,0.2,2,30,{n / 200},50\n" for n in range(20_000))
    (tmp_path / "many.csv").write_text("full_name,epoch,a,e,i,om,w,ma\n" + "".join(rows))
    tab.upload(tmp_path / "many.csv")
    tab.wait_for_status("Orbits now come from many.csv")
    tab.run_and_stop()

    tab.upload(saved)
    tab.wait_for_status("Opened a saved result")
    tab.open_tab("Table", "overview")
    tab.wait_for_text("Aten", "overview")
    tab.wait_for_plot("detail")
