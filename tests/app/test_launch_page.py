import numpy as np

from tests.app.browsing import keeps_its_promises


def test_choose_a_target_watch_the_map_fill_and_tap_a_cell(visit, tmp_path):
    tab = visit("launch")
    example = tab.wait_for_plot("overview")
    tab.fill_all({"arrival.body": "2009 OS5", "spacecraft.preset": "explorer"})
    tab.fill_all(
        {"departure.date": ["2029-01-01", "2029-12-27"], "arrival.duration_days": [600, 900]}
    )
    tab.fill_all({"sweep.departure_step_days": 60, "sweep.duration_step_days": 100})
    tab.run()
    tab.wait_for_text("28 solved", "overview")
    tab.wait_for_plot("overview", unlike=example)
    best = tab.wait_for_plot("detail")

    tab.tap(0.17, 0.8)
    tab.wait_for_text("2029-01-01 TDB")
    tab.wait_for_text("600.0 days")
    tapped = tab.wait_for_plot("detail", unlike=best)
    thrust_colour = np.abs(tapped - [0xD5, 0x5E, 0x00]).max(axis=2) < 12
    assert thrust_colour.sum() > 200

    tab.page.get_by_label("Duration (days)").last.press("ArrowDown")
    tab.wait_for_text("700.0 days")
    tab.page.locator(".wb-detail .noUi-handle").press("End")
    tab.wait_for_text("Bodies on 2030-12-02")
    for title in ("Thrust", "Elements"):
        before = tab.pixels("detail")
        tab.open_tab(title)
        tab.wait_for_plot("detail", unlike=before)
    slow = {"sweep.departure_step_days": 1, "sweep.duration_step_days": 5}
    keeps_its_promises(tab, tmp_path, bad=("spacecraft.mass_kg", -21), slow=slow)
