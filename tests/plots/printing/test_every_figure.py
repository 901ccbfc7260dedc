"""Every figure of every study prints with no fault that a proofreader would mark."""

import holoviews as hv
import numpy as np
import pytest

import workbench as wb
from tests.plots.printing.proofs import SAMPLES, faults, legends_of, saved
from workbench.errors import Status
from workbench.mission.reading import STUDIES
from workbench.plots import panels
from workbench.plots.printing.page import print_figure
from workbench.plots.printing.vocabulary import require_printable
from workbench.plots.report import figures_of

NAMES = sorted(path.stem for path in (SAMPLES / "format-2").glob("*.nc"))
# Every flight has these, so they are drawn for one result alone.
OF_A_FLIGHT = {"Trajectory", "Thrust", "Elements", "Conjunctions", "Phasing"}


def assert_sound(title, drawn):
    figure = print_figure(drawn)
    assert faults(figure) == [], title
    assert figure.get_figwidth() * 25.4 == pytest.approx(88)
    assert figure.get_figheight() * 25.4 < 200
    for axes, panel in zip(figure.axes, panels.panels_of(drawn), strict=True):
        layers = [each for each in panels.layers_of(panel) if not isinstance(each, hv.Labels)]
        seen = [each for each in layers if panels.options_of(each).get("alpha") != 0]
        assert len([*axes.lines, *axes.collections, *axes.patches]) == len(seen), title
    return figure


def test_every_study_has_a_sample():
    assert {saved(name).attrs["study"] for name in NAMES} == set(STUDIES)


@pytest.mark.parametrize("name", NAMES)
def test_every_figure_of_a_saved_result_prints(name):
    figures = figures_of(saved(name))
    assert figures
    for title, drawn in figures.items():
        if title not in OF_A_FLIGHT or name in ("transfer", "ephemeris"):
            assert_sound(title, drawn)
        for panel in panels.panels_of(drawn):
            require_printable(panel)


def test_a_result_in_the_first_format_prints():
    assert faults(wb.figure(saved("deflection", "format-1"))) == []


def test_a_flight_with_a_stay_prints():
    figure = wb.figure(wb.trajectory(saved("refuel")))
    assert faults(figure) == []
    assert "stay" in [text.get_text() for text in legends_of(figure)[0].get_texts()]


def test_the_optional_figures_of_a_periodic_orbit_print():
    system = {"study": "periodic_orbit", "system": {"secondary": "2009 OS5"}, "amplitude_km": 2}
    halo = wb.run(system | {"family": "halo", "manifolds": {"points": 2}})
    plain = wb.run(system | {"section": {"duration_periods": 3}, "stay": {"duration_days": 5}})
    figures = wb.plot(halo, "From the side", "Manifolds") | wb.plot(
        plain, "Poincare section", "Stay"
    )
    for title, drawn in figures.items():
        assert_sound(title, drawn)


def test_a_partial_map_names_each_kind_of_cell_and_an_unsolved_one_has_no_scale():
    sweep = saved("transfer-sweep").copy(deep=True)
    status, mass = sweep["status"].values, sweep["final_mass_kg"].values
    status[0], status[1], mass[:2] = Status.PENDING.value, Status.OVER_BUDGET.value, np.nan
    partial = assert_sound("partial", figures_of(sweep)["Launch window"])
    named = {text.get_text() for text in legends_of(partial)[0].get_texts()}
    assert {"over budget", "not computed"} <= named

    status[:], mass[:] = Status.PENDING.value, np.nan
    for title in "Launch window", "Best by duration":
        (axes,) = assert_sound(title, figures_of(sweep)[title]).axes
        assert not axes.child_axes
        assert [text.get_text() for text in axes.texts] == ["no data"]


@pytest.mark.parametrize(
    ("name", "size"),
    [("transfer", {"width_mm": 55}), ("porkchop", {"width_mm": 170, "height_mm": 90})],
)
def test_other_sizes_are_as_asked_and_as_sound(name, size):
    figure = wb.figure(saved(name), **size)
    assert faults(figure) == []
    assert 25.4 * figure.get_size_inches()[: len(size)] == pytest.approx(list(size.values()))


def test_the_proofreader_sees_faults():
    figure = wb.figure(saved("approaches"))
    (axes,) = figure.axes
    axes.set_ylabel("Distance", fontsize=5)
    axes.legend([axes.lines[0]] * 2, ["one", "other"], loc="center")
    axes.text(0, 0.5, "a" * 100, transform=axes.transAxes, in_layout=False)
    found = " ".join(faults(figure))
    for fault in "is small", "has no unit", "covers data", "in grey", "cut off", " is on ":
        assert fault in found
