import threading

import ipywidgets
import numpy as np
import pytest

import workbench as wb
from tests.widgets.conftest import PORKCHOP, SAMPLES, downloaded, parts, replies
from workbench.errors import Status
from workbench.mission.schemas.refuel import RANKINGS
from workbench.widgets import ResultView
from workbench.widgets.results.presenter import presenter_of
from workbench.widgets.results.selectable import on_axis

SAVED = [*sorted(SAMPLES.glob("format-2/*.nc")), SAMPLES / "released" / "deflection-map.nc"]
# Bokeh is slow, so the plots that all flights share are sent to it once for each kind of flight.
_OF_A_FLIGHT, _RENDERED = ("Trajectory", "Thrust", "Elements", "Phasing"), set()
COARSE = {
    "spacecraft": "smallsat",
    "departure": {"date": ["2028-04-01", "2029-03-27"]},
    "arrival": {"body": "Apophis", "duration_days": [30, 630]},
    "sweep": {"departure_step_days": 360, "duration_step_days": 300, "thrust_n": [0.09, 0.15]},
}


def text_of(view, name):
    (pane,) = parts(view, name)
    return " ".join(one.value for one in parts(pane) if isinstance(one, ipywidgets.HTML))


def open_tab(view, name, title):
    (pane,) = parts(view, name)
    parts(pane, "tabs")[0].value = title
    return pane


def draw_every_tab(view):
    """The titles of the tabs, each of which must draw as a browser would have it."""
    titles = []
    for pane in parts(view, "pane"):
        (tabs,), (canvas,) = parts(pane, "tabs"), parts(pane, "canvas")
        for title in [] if pane.layout.display == "none" else tabs.options:
            tabs.value = title
            kind = title, view.flight is not None and "thrust_n" in view.flight
            if canvas.layout.display != "none" and not (
                title in _OF_A_FLIGHT and kind in _RENDERED
            ):
                _RENDERED.add(kind)
                assert [content["kind"] for content, _ in replies(canvas, kind="shown")] == ["plot"]
                canvas._browser_is_ready = False
            assert 'role="alert"' not in text_of(view, pane._dom_classes[1][3:]), title
            titles.append(title)
    return titles


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_every_saved_result_opens_with_its_best_flight_and_every_tab_draws(path, closed_after):
    view = closed_after(ResultView(path))
    study = view.result.attrs["study"]
    assert (view.flight is None) == (study == "approaches")
    if study not in ("approaches", "landing", "periodic_orbit", "ephemeris"):
        assert view.flight.equals(wb.trajectory(view.result))
    assert {"Python"} < set(draw_every_tab(view))


@pytest.mark.parametrize("study", ["porkchop", "refuel", "survey", "transfer-sweep"])
def test_a_flight_that_was_opened_from_a_result_is_shown_alone(study, closed_after):
    flight = wb.trajectory(wb.load(SAMPLES / "format-1" / f"{study}.nc"))
    view = closed_after(ResultView(flight))
    assert view.flight is flight
    assert draw_every_tab(view)[:2] == ["Trajectory", "3D"]


def test_a_tap_opens_the_cell_under_it(porkchop, closed_after):
    view, flights = closed_after(ResultView(porkchop)), []
    costs = porkchop["delta_v_km_s"]
    assert costs.sel(view.selection) == costs.min()
    view.observe(lambda change: flights.append(change.new), "flight")
    canvas = parts(view, "canvas")[0]
    replies(canvas, kind="shown")
    replies(canvas, kind="tap", panel=0, x=float(on_axis(np.datetime64("2035-05-13"))), y=172)
    assert view.selection == {"departure": "2035-05-11", "duration_days": 170}
    assert [view.wait()] == flights
    assert float(view.flight["duration_days"]) == pytest.approx(170)
    assert f"{costs.sel(view.selection):.3f} km/s" in text_of(view, "detail")


def test_a_slow_flight_does_not_replace_one_that_was_tapped_later(porkchop, closed_after):
    view, release = closed_after(ResultView(porkchop)), threading.Event()
    opening = view._presenter.open

    def slowly(selection):
        if selection["duration_days"] == 150:
            release.wait(30)
        return opening(selection)

    view._presenter.open = slowly
    for days in 150, 250:
        view._tapped({"departure": "2035-06-10", "duration_days": days})
    view.wait()
    release.set()
    view._workers.close()
    assert float(view.wait()["duration_days"]) == pytest.approx(250)


@pytest.mark.parametrize(
    ("selection", "words"),
    [({"departur": "2035-06-01"}, "did you mean departure"), ({"duration_days": 9}, "off the map")],
)
def test_a_wrong_selection_is_refused_and_changes_nothing(porkchop, closed_after, selection, words):
    view = closed_after(ResultView(porkchop))
    before, flight = view.selection, view.flight
    with pytest.raises(wb.InputError, match=words):
        view.selection = selection
    assert view.selection == before and view.flight is flight


@pytest.mark.parametrize("given", [3, {"study": "catalogue"}, "missing.nc"])
def test_what_is_no_result_is_refused(given):
    with pytest.raises(wb.InputError):
        ResultView(given)


def test_results_can_be_linked_both_ways_and_unlinked(porkchop, closed_after):
    one, other, seen = closed_after(ResultView()), closed_after(ResultView()), []
    link = ipywidgets.link((one, "result"), (other, "result"))
    other.observe(lambda change: seen.append(change.new), "result")
    one.result = porkchop
    assert other.result is porkchop and other.flight is not None
    other.result = copy = porkchop.copy()
    assert one.result is copy and len(seen) == 2
    link.unlink()
    one.result = None
    assert one.flight is None and other.result is copy


def test_a_sweep_shows_the_sheet_of_the_selected_cell_and_says_why_one_is_empty(closed_after):
    view = closed_after(ResultView(wb.run(COARSE)))
    assert view.selection["thrust_n"] == 0.15
    lists = parts(view, "choices")[0].children
    assert len(lists) == 3
    lists[2].value = 0.09
    assert wb.read_mission(view.wait()).spacecraft.thrust_n == 0.09
    masses = view.result["final_mass_kg"].sel(thrust_n=0.09).values
    drawn = view._overview._view.plot.get(0).dimension_values("final_mass_kg")
    np.testing.assert_array_equal(drawn, masses[np.isfinite(masses)])
    view.selection = {"departure": "2028-04-01", "duration_days": 30, "thrust_n": 0.09}
    assert view.flight is None and "no trajectory" in text_of(view, "detail")


def test_a_tap_in_either_plot_of_the_catalogue_chooses_the_asteroid_there():
    presenter = presenter_of(wb.run({"study": "catalogue", "filter": {"h_mag": 19}}))
    chosen = {"asteroid": "(99942) Apophis"}
    upper, lower = presenter.overview({})["Orbits"]().panels
    assert upper.pick(0.92238, 0.19117) == lower.pick(0.92238, 3.341) == chosen
    assert lower.locate(chosen) == pytest.approx((0.92238, 3.341), abs=1e-3)
    assert presenter.flight_facts(presenter.open(chosen))["Asteroid"] == chosen["asteroid"]


def test_an_empty_search_says_so(closed_after):
    view = closed_after(ResultView(wb.run({"study": "catalogue", "filter": {"a_au": 0.1}})))
    assert "No asteroid" in text_of(view, "overview") and view.flight is None


@pytest.mark.parametrize(
    ("study", "title", "column", "name"),
    [
        ("survey", "Ranking", "Propellant, kg", "propellant_kg"),
        ("refuel", "With time", "Days", "duration_days"),
    ],
)
def test_a_row_opens_the_flight_that_it_lists(study, title, column, name, closed_after):
    view = closed_after(ResultView(SAMPLES / "format-2" / f"{study}.nc"))
    rows = parts(open_tab(view, "overview", title), "rows")[0].children[1]
    rows.index = last = len(rows.options) - 1
    listed = view._overview._view.table[column].iloc[last]
    assert float(view.wait()[name]) == pytest.approx(
        listed, abs=0.05 if study == "refuel" else 5e-4
    )


def test_a_landing_is_shown_as_its_sites_are_found(closed_after):
    reports, view = [], closed_after(ResultView())
    mission = {"study": "landing", "system": {"secondary": "2009 OS5"}, "sites_deg": [0, 90]}
    result = wb.run(mission, progress=reports.append)
    so_far = next(report.partial for report in reports if report.partial)()
    assert list(so_far["status"].values) == [Status.SOLVED, Status.PENDING]
    view.show(so_far, complete=False)
    assert view.selection is None and "Family" in draw_every_tab(view)
    view.selection = {"site": 1}
    assert "has not reached" in text_of(view, "detail")
    view.show(result)
    assert view.wait()["site_deg"].item() == 90
    with pytest.raises(wb.InputError, match="from 0 to 1"):
        view.selection = {"site": 2}


@pytest.mark.parametrize(
    "mission",
    [
        PORKCHOP,
        {"study": "catalogue", "filter": {"diameter_km": [8, float("inf")]}},
        {"study": "periodic_orbit", "system": {"secondary": "Bennu"}, "amplitude_km": [2, 3]},
    ],
    ids=lambda mission: mission["study"],
)
def test_the_lines_of_python_do_the_same(mission, closed_after):
    view, names = closed_after(ResultView(wb.run(mission))), {}
    name, script = downloaded(open_tab(view, "overview", "Python"), ".py")
    assert (name, script.decode()) == ("mission.py", view.python)
    exec(view.python, names)
    assert names["result"].identical(view.result) and names["flight"].identical(view.flight)


def test_the_figure_in_view_can_be_saved(porkchop, closed_after):
    view = closed_after(ResultView(porkchop))
    name, content = downloaded(open_tab(view, "overview", "C3"), "SVG")
    assert name == "c3.svg" and b"C3" in content and b"<svg" in content


@pytest.mark.parametrize(
    ("study", "selection"),
    [
        ("porkchop", {"departure": "2035-04-02", "duration_days": 355}),
        ("transfer-alternatives", {"alternative": 1}),
        ("refuel", {"ranking": RANKINGS[1]}),
    ],
)
def test_the_lines_for_one_flight_of_a_larger_result_open_that_flight(
    study, selection, closed_after
):
    result = wb.load(SAMPLES / "format-2" / f"{study}.nc")
    flight, names = wb.trajectory(result, **selection), {"wb": wb, "result": result}
    exec(closed_after(ResultView(flight)).python.splitlines()[-2], names)
    assert names["flight"].identical(flight)


def test_a_tapped_deflection_is_the_flight_that_its_lines_open(closed_after):
    view = closed_after(ResultView(SAMPLES / "released" / "deflection-map.nc"))
    view._tapped(cell := {"launch": "2026-03-02"})
    assert view.wait().identical(wb.trajectory(view.result, **cell))


@pytest.mark.parametrize(("study", "row"), [("landing", "site"), ("periodic_orbit", "orbit")])
def test_a_descent_or_an_orbit_is_a_result_with_only_its_own_figures(study, row, closed_after):
    view = closed_after(ResultView(SAMPLES / "format-2" / f"{study}.nc"))
    view.selection = {row: 0}
    titles = set(wb.plot(view.flight))
    assert titles and titles <= set(wb.plot(view.result)) - {"Convergence"}
    assert closed_after(ResultView(view.flight)).flight.sizes[row] == 1


def test_views_that_share_their_result_and_selection_change_together(porkchop, closed_after):
    one, other = (closed_after(ResultView(porkchop)) for _ in "12")
    for name in "result", "selection":
        ipywidgets.link((one, name), (other, name))
    studies = []
    one.observe(lambda _: studies.append(one.flight.attrs["study"]), "selection")
    one.result = SAMPLES / "format-2" / "transfer-sweep.nc"
    assert studies == ["transfer"] and other.flight.identical(one.flight)
    assert "At thrust 0.33 N" in one._overview._view.plot.opts.get().kwargs["title"]


def test_an_observer_that_fails_leaves_no_linked_widget_behind(porkchop, closed_after):
    one, other = closed_after(ResultView(porkchop)), closed_after(ResultView())
    one.observe(lambda change: change.new.attrs, "result")
    ipywidgets.dlink((one, "result"), (other, "result"))
    with pytest.raises(AttributeError):
        one.result = None
    assert other.result is one.flight is None
