"""The public widgets in a real browser, as the dashboard notebook lays them out."""

import re
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

import workbench as wb
from tests.app.browsing import PATIENCE_MS, lab, served
from workbench import widgets
from workbench.app.server import serve

DASHBOARD = Path(__file__).parents[2] / "notebooks" / "dashboard.ipynb"


def shows(place, text):
    expect(place).to_contain_text(text, timeout=PATIENCE_MS)


def drag(page, slider, share):
    """Take a slider by its handle, and pull it to this share of its length."""
    slider.scroll_into_view_if_needed()
    box, start = slider.bounding_box(), slider.evaluate("range => range.value / range.max")
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + start * box["width"], middle)
    page.mouse.down()
    page.mouse.move(box["x"] + share * box["width"], middle, steps=8)
    page.mouse.up()


def type_a_name(tab):
    box = tab.page.locator(".wb-picker input")
    box.fill("")
    box.press_sequentially("2000 sg34")
    tab.page.get_by_role("option", name="2000 SG344").click()
    expect(box).to_have_value("2000 SG344")
    shows(tab.page.locator(".wb-detail .wb-heading"), "2000 SG344")


def drag_the_thrust(tab):
    """Gives the thrust at which the slider came to rest."""
    explorer = tab.page.locator(".wb-explorer")
    shows(explorer, re.compile("Confirmed|Solved|Replaced|Kept"))
    before = [tab.wait_for_colour(explorer.locator(".wb-canvas").nth(n)) for n in (0, 1)]
    slider, readout = (explorer.locator(".wb-slider input").nth(n) for n in (0, 1))
    drag(tab.page, slider, 0.85)
    thrust_n = float(readout.input_value())
    assert 0.24 < thrust_n < 0.28
    shows(tab.page.locator(".wb-form"), "More keys")
    for n in 0, 1:
        tab.wait_for_colour(explorer.locator(".wb-canvas").nth(n), unlike=before[n])
    return thrust_n


def play(tab):
    player = tab.page.locator(".wb-player:visible")
    scene, date = player.locator(".wb-player-scene"), player.locator(".wb-player-date")
    still, start = tab.wait_for_colour(scene), date.input_value()
    player.get_by_role("button", name="Play", exact=True).click()
    expect(date).not_to_have_value(start, timeout=PATIENCE_MS)
    tab.wait_for_colour(scene, unlike=still)
    drag(tab.page, player.locator(".wb-player-time"), 1.05)
    shows(player.locator('[data-name="Day"]'), "700")


def tap_a_cell(tab):
    before = tab.wait_for_plot("detail")
    tab.wait_for_plot("overview")
    tab.tap(0.3, 0.4)
    tab.wait_for_plot("detail", unlike=before)
    days = tab.page.locator(".wb-choices select").last.input_value()
    tab.wait_for_text(f"{days}.0 days")


def use_the_dashboard(tab, folder):
    tab.wait_until_done()
    type_a_name(tab)
    tab.fill("spacecraft.mass_kg", -600)
    tab.field("spacecraft.mass_kg").get_by_role("alert").wait_for()
    tab.fill("spacecraft.mass_kg", 550)
    thrust_n = drag_the_thrust(tab)
    play(tab)
    tap_a_cell(tab)
    shows(tab.page.locator(".wb-explorer"), re.compile("Confirmed|Solved|Replaced|Kept"))
    saved = wb.load(tab.download("Save result", folder))
    mission = wb.read_mission(saved)
    assert (mission.arrival.body, mission.spacecraft.mass_kg) == ("2000 SG344", 550)
    assert mission.spacecraft.thrust_n == thrust_n
    assert float(saved["final_mass_kg"]) > float(wb.run(mission)["final_mass_kg"]) - 0.01
    with tab.page.expect_download() as arrival:
        tab.page.locator(".wb-overview").get_by_label("Save this figure as PDF").click()
    assert Path(arrival.value.path()).read_bytes().startswith(b"%PDF")
    assert not tab.faults


def test_in_voila(open_tab, tmp_path):
    with served(DASHBOARD) as address:
        tab = open_tab(address)
        use_the_dashboard(tab, tmp_path)
        tab.page.goto("about:blank")  # before its server goes


def test_in_jupyterlab(open_tab, tmp_path):
    with lab(tmp_path, token="secret") as address:
        tab = open_tab(f"{address}/tree/dashboard.ipynb?token=secret")
        tab.page.get_by_text("| Idle").wait_for()
        tab.page.locator(".jp-CodeCell .cm-content:visible").press("Control+Enter")
        use_the_dashboard(tab, tmp_path)
        tab.page.locator(".wb-choices select").first.press_sequentially("dd")  # is no command here
        tab.wait_for_plot("overview")
        tab.page.goto("about:blank")


def test_the_notebook_is_short_and_holds_only_public_names_and_no_output():
    (cell,) = (each for each in nbformat.read(DASHBOARD, 4).cells if each.cell_type == "code")
    assert not cell.outputs and len(cell.source.splitlines()) < 50
    assert set(re.findall(r"(?<!ipy)widgets\.(\w+)", cell.source)) <= set(widgets.__all__)
    assert "workbench." not in cell.source and "._" not in cell.source


@pytest.mark.parametrize(("name", "text"), [("a.ipynb", None), ("a.ipynb", "[]"), ("a.py", "{}")])
def test_what_is_no_notebook_is_not_served(tmp_path, name, text):
    if text:
        (tmp_path / name).write_text(text)
    with pytest.raises(wb.InputError, match=r"name an? "):
        serve("127.0.0.1", 0, False, tmp_path / name)
