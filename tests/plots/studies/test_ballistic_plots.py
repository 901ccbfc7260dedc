"""The plots of the porkchop, refuel and survey studies."""

from pathlib import Path

import numpy as np
import pytest

import workbench
from workbench.plots.report import figures_of, report_html

SAMPLES = Path(__file__).parents[2] / "samples" / "format-1"


@pytest.mark.parametrize(
    ("study", "title"), [("porkchop", "C3"), ("refuel", "Onward porkchop"), ("survey", "When")]
)
def test_a_saved_result_makes_a_report_with_its_best_flight(study, title):
    page = report_html(workbench.load(SAMPLES / f"{study}.nc"))
    assert f"<h3>{title}</h3>" in page and "<h3>Trajectory</h3>" in page


def test_each_stop_is_drawn_at_its_cost():
    result = workbench.load(SAMPLES / "refuel.nc")
    points = next(iter(figures_of(result)["Stops"]))
    costs = result["outbound_km_s"].sel(asteroid=points["Asteroid"])
    np.testing.assert_array_equal(points["outbound_km_s"], costs)
    assert len(points) == result.sizes["asteroid"]


def test_no_line_of_elements_bridges_a_stay():
    flight = workbench.trajectory(workbench.load(SAMPLES / "refuel.nc"))
    drawn = workbench.plot(flight, "Elements")["Elements"].traverse(specs=["Curve"])[0]
    steps_au = np.abs(np.diff(drawn.dimension_values(1)))
    assert np.isnan(steps_au).sum() == 2 and np.nanmax(steps_au) < 1e-6 < np.ptp(
        flight["a_au"].values
    )
