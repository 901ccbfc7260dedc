import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import workbench as wb

OS5 = {"secondary": "2009 OS5", "secondary_gm_km3_s2": 2.520204112512e-10, "distance_km": 171747349}
MOON = {"primary": "earth", "secondary": "moon", "mass_ratio": 0.01215058561}


def orbits(system=OS5, **keys):
    return wb.run({"study": "periodic_orbit", "system": system} | keys)


def canonical(result, system):
    """Speeds and periods in the textbook's units."""
    pair = wb.three_body(**system)
    period = 2 * np.pi * result["period_days"].values / pair.period_days
    speed_km_s = 2 * np.pi * pair.distance_km / (86_400 * pair.period_days)
    return 1e-3 * result["speed_m_s"].values / speed_km_s, period


@pytest.mark.parametrize("method", ["correction", "swarm", "both"])
def test_each_method_matches_hills_equations_about_2009_os5(method):
    result = orbits(amplitude_km=[2.5, 0.5], method=method)
    np.testing.assert_allclose(result["speed_m_s"], [0.01045992, 0.022532072], atol=1e-8)
    np.testing.assert_allclose(result["period_days"], [17.449046, 1.613802], atol=1e-5)
    assert (result["closure_m"] < 1e-3).all()
    assert result["stable"].all()


def test_orbits_of_any_size_close_and_keep_their_jacobi_constant():
    result = orbits(amplitude_km=np.geomspace(0.07, 1e4, 12))
    assert (result["closure_m"] < 1e-3).all()
    assert (result["jacobi_drift_m2_s2"] < 1e-11 * result["speed_m_s"] ** 2).all()


def test_the_corrector_needs_far_fewer_flights_than_the_swarm():
    result = orbits(amplitude_km=2.5)
    flights = result["search_flights"].where(result["search_error"] < 1e-8).min("step")
    assert (
        flights.sel(search="correction") < flights.sel(search="both") < flights.sel(search="swarm")
    )


@pytest.mark.parametrize(
    ("name", "every"), [("earth_moon", 50), ("sun_earth", 1), ("mars_phobos", 1)]
)
def test_jpl_catalogue_from_the_starting_x_alone(outside, name, every):
    table = pd.read_csv(outside / f"data/periodic/jpl_{name}_dro.csv")[::every]
    table = table.rename(columns=lambda column: column.lower().replace(" ", "_"))
    mass_ratio = table["mass_ratio"].iloc[0]
    system = {"primary": "mars", "secondary": "point", "mass_ratio": mass_ratio, "distance_km": 1e4}
    x = table["x0"].to_numpy() - 1 + mass_ratio
    result = orbits(system, amplitude_km=1e4 * abs(x), side="far" if x[0] > 0 else "near")
    np.testing.assert_allclose(
        canonical(result, system), abs(table[["vy0", "period"]].T), rtol=1e-7
    )


def test_earth_moon_halo_orbit():
    result = orbits(MOON, family="halo", amplitude_km=38_440)
    x0 = float(result["position_km"][0, 0, 0]) / 384_400 + 1 - MOON["mass_ratio"]
    found = np.r_[x0, *canonical(result, MOON)]
    np.testing.assert_allclose(found, [0.82798469, 0.21544563, 2.78578845], atol=1e-8)
    values = (result["eigenvalue_real"] + 1j * result["eigenvalue_imag"]).values[0]
    assert values[0] * values[-1] == pytest.approx(1, abs=1e-6)
    assert not result["stable"].item()
    south = orbits(MOON, family="halo", amplitude_km=38_440, side="south")
    np.testing.assert_allclose(south["position_km"], result["position_km"] * [1, 1, -1], atol=1e-6)


@pytest.mark.parametrize("point", ["L1", "L2"])
def test_small_lyapunov_orbits_have_the_period_of_hills_linear_motion(point):
    result = orbits(family="lyapunov", point=point, amplitude_km=0.002)
    assert canonical(result, OS5)[1] == pytest.approx(2 * np.pi / (28**0.5 - 1) ** 0.5, rel=1e-6)
    assert result["position_km"].values[0, 0, 0] == pytest.approx(
        result["lagrange_km"].sel(point=point).values[0], abs=0.003
    )


def test_manifolds_return_to_their_orbit_in_opposite_senses_of_time():
    result = orbits(
        MOON, family="lyapunov", amplitude_km=3000, manifolds={"points": 1, "duration_periods": 1}
    )
    pair, period = wb.three_body(**MOON), result["period_days"].item()
    start_km = result["position_km"].values[0, 0]
    for name, sense in {"stable": 1, "unstable": -1}.items():
        strand = result.sel(manifold=name).isel(strand=0, sample=-1)
        end = np.r_[strand["manifold_position_km"], 1e-3 * strand["manifold_velocity_m_s"]]
        assert np.linalg.norm(end[:3] - start_km) > 3000
        assert np.linalg.norm(pair.propagate(end, 2 * sense * period)[:3] - start_km) < 2


def test_the_section_has_the_orbit_as_its_fixed_point_and_neighbours_circle_it():
    result = orbits(
        amplitude_km=10, section={"neighbours": 3, "spread": 0.1, "duration_periods": 40}
    )
    x_km = result["section_x_km"]
    np.testing.assert_allclose(x_km[1], -10, atol=1e-6)
    assert -12 < x_km[0].min() < -10 < x_km[0].max() < -8


def test_a_stay_in_the_circular_problem_is_the_periodic_orbit():
    period = orbits(amplitude_km=2.5)["period_days"].item()
    result = orbits(
        OS5 | {"eccentricity": 0}, amplitude_km=2.5, stay={"duration_days": 25 * period}
    )
    assert result["fate"].item() == "survives"
    np.testing.assert_allclose(result["stay_position_km"][-1], [-2.5, 0, 0], atol=1e-6)


def test_a_stay_matches_newtons_laws_in_an_inertial_frame():
    """An eccentric orbit from perihelion, with sunlight on 1 m2 for each 20 t."""
    e, axis, gm, sun = 0.3, OS5["distance_km"], OS5["secondary_gm_km3_s2"], 1.32712440041279e11
    stay = {"duration_days": 60, "area_m2": 1, "mass_kg": 20_000, "reflectivity": 0.5}
    result = orbits(OS5 | {"eccentricity": e}, amplitude_km=2.5, stay=stay)
    light = 1.5 * 1361 / 299_792_458 / 20_000 * 1e-3 * 149_597_870.7**2

    def rates(_, y):
        body, offset = y[0] + 1j * y[1], y[4] + 1j * y[5]
        unit, tide = body / abs(body), sun / abs(body) ** 3
        pull = tide * (3 * (offset / unit).real * unit - offset) - gm * offset / abs(offset) ** 3
        pull += light * unit / abs(body) ** 2
        return [*y[2:4], -tide * y[0], -tide * y[1], *y[6:], pull.real, pull.imag]

    speed = 1e-3 * result["speed_m_s"].item() - 2.5 * (sun / axis**3) ** 0.5
    start = [axis * (1 - e), 0, 0, (sun * (1 + e) / axis / (1 - e)) ** 0.5, -2.5, 0, 0, speed]
    y = solve_ivp(rates, (0, 60 * 86_400), start, "DOP853", rtol=1e-11, atol=1e-15).y[:, -1]
    turned = (y[4] + 1j * y[5]) * np.exp(-1j * np.arctan2(y[1], y[0]))
    np.testing.assert_allclose(
        result["stay_position_km"][-1], [turned.real, turned.imag, 0], atol=1e-5
    )


def test_sunlight_ends_orbits_in_escape_or_impact():
    stay = {"duration_days": 365, "date": "2030-01-01", "area_m2": 1, "mass_kg": 100}
    result = orbits(amplitude_km=[10, 0.2], stay=stay)
    assert list(result["fate"].values) == ["escape", "impact"]
    assert np.linalg.norm(result["stay_position_km"][-1]) == pytest.approx(0.0582, rel=1e-3)
    assert "2 of 2 orbits do not survive" in result.attrs["warnings"]


def test_a_family_that_ends_says_where():
    with pytest.raises(wb.NoSolution, match=r"did not converge .* lost at 77,7\d\d"):
        orbits(MOON, family="halo", point="L2", amplitude_km=90_000)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"amplitude_km": 0.05}, "amplitude_km: .* passes inside 2009 OS5"),
        ({"amplitude_km": 2e8}, "amplitude_km: .* as far as Sun"),
        ({"amplitude_km": []}, "amplitude_km: give from 1"),
        ({"amplitude_km": 1, "orbits": 5}, "orbits: .* give just two"),
        ({"family": "halo", "method": "swarm"}, "method: a swarm finds only a dro"),
        ({"side": "north"}, "side: .* choose near or far"),
        ({"amplitude_km": 1, "manifolds": {}}, "manifolds: .* no manifolds"),
        ({"stay": {"duration_days": 9, "area_m2": 1}}, "stay.mass_kg"),
        ({"amplitude_km": 0.1, "stay": {"duration_days": 9000}}, "the limit is 20,000"),
    ],
)
def test_bad_input_names_its_key(keys, message):
    with pytest.raises(wb.InputError, match=message):
        orbits(**keys)
