import holoviews as hv
import numpy as np

import workbench as wb

SYSTEM = {"secondary": "2009 OS5"}


def test_each_search_has_its_own_curve_and_the_asteroid_is_to_scale():
    asked = {
        "amplitude_km": [1, 2],
        "section": {"duration_periods": 3},
        "stay": {"duration_days": 5},
    }
    result = wb.run({"study": "periodic_orbit", "system": SYSTEM} | asked)
    figures = wb.plot(result)
    assert len({len(curve) for curve in figures["Convergence"]}) == 3
    (body,) = figures["Orbits"].traverse(specs=[hv.Polygons])
    np.testing.assert_allclose(np.hypot(*body.array().T), float(result["secondary_radius_km"]))
    assert "Poincare section" in figures._repr_html_()


def test_a_halo_orbit_is_also_seen_from_the_side():
    asked = {"family": "halo", "amplitude_km": 2, "manifolds": {"points": 2}}
    page = wb.plot(wb.run({"study": "periodic_orbit", "system": SYSTEM} | asked))._repr_html_()
    assert "From the side" in page
    assert "Manifolds" in page
