"""Missions at the edges of what may be asked. `make bounds` runs them with every index checked."""

import numpy as np
import pytest

import workbench as wb
from tests.studies.transfer import hohmann

TO_SG344 = {
    "spacecraft": {"mass_kg": 21, "thrust_n": 0.00125, "isp_s": 2100},
    "departure": {"date": "2028-01-01"},
    "arrival": {"body": "2000 SG344", "duration_days": 500},
    "model": {"orbits": "kepler"},
}


def to_sg344(**changes):
    return TO_SG344 | {key: TO_SG344.get(key, {}) | value for key, value in changes.items()}


def strong(mass_kg, thrust_n, body):
    return {
        "spacecraft": {"mass_kg": mass_kg, "thrust_n": thrust_n, "isp_s": 3000},
        "departure": {"date": "2027-04-10", "vinf_max_km_s": 1.5},
        "arrival": {"body": body, "duration_days": 900},
    }


@pytest.mark.parametrize(
    "craft", [(500, 20, "Bennu"), (2000, 400, "Ryugu"), (24, 2, "2008 EV5")], ids=str
)
def test_a_strong_engine_burns_in_full_and_beats_a_weaker_one(craft):
    mass_kg, thrust_n, body = craft
    result, weaker = wb.run(strong(*craft)), wb.run(strong(mass_kg, thrust_n / 30, body))
    sizes_n = np.linalg.norm(result["thrust_n"], axis=1)
    np.testing.assert_allclose(sizes_n[sizes_n > 0], thrust_n, rtol=1e-9)
    assert result["residual"].max() < 1e-4
    assert 0.97 * weaker["propellant_kg"] < result["propellant_kg"] <= weaker["propellant_kg"]


def test_the_strongest_engines_approach_hohmann():
    result = wb.run(to_sg344(spacecraft={"thrust_n": 21}, **hohmann.keys()))
    assert hohmann.spent_m_s(result) == pytest.approx(hohmann.DELTA_V_M_S, rel=1e-5)


def test_a_strong_engine_s_map_opens_after_it_is_saved(tmp_path):
    dates = {"date": ["2028-01-01", "2028-01-21"]}
    steps = {"departure_step_days": 20, "duration_step_days": 20}
    asked = to_sg344(
        spacecraft={"thrust_n": 1.25},
        departure=dates,
        arrival={"duration_days": [460, 500]},
        sweep=steps,
    )
    wb.save(wb.run(asked), tmp_path / "map.nc")
    cells = wb.load(tmp_path / "map.nc")
    assert (cells["status"] == "solved").all()
    assert wb.audit(cells).passed
    alone = wb.run(to_sg344(spacecraft={"thrust_n": 1.25}))
    opened = wb.trajectory(cells, departure="2028-01-01", duration_days=500)
    assert float(opened["propellant_kg"]) == pytest.approx(float(alone["propellant_kg"]), rel=1e-4)


def test_the_direct_method_takes_a_strong_engine():
    asked = to_sg344(spacecraft={"thrust_n": 1.25})
    direct = wb.run(asked | {"method": "direct"})
    assert direct.attrs["method"] == "direct"
    assert float(direct["propellant_kg"]) == pytest.approx(
        float(wb.run(asked)["propellant_kg"]), rel=0.005
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"spacecraft": {"thrust_n": 1e6, "mass_kg": 0.001}},
        {"spacecraft": {"thrust_n": 1, "isp_s": 1e6}},
        {"spacecraft": {"thrust_n": 200, "isp_s": 300}, "arrival": {"duration_days": 1}},
        {"spacecraft": {"thrust_n": 0.5}, "model": {"perturbers": ["earth", "moon"]}},
        {"spacecraft": {"thrust_n": 0.5}, "departure": {"date": "1550-02-15"}},
        {"departure": {"date": ["2028-01-01T00:00:00", "2028-01-01T00:00:01"]}},
        {"departure": {"vinf_max_km_s": 30}, "arrival": {"match": "intercept"}},
        {"arrival": {"duration_days": 7305}},
    ],
    ids=str,
)
def test_a_harsh_mission_ends_in_an_audited_flight_or_a_reason(changes):
    try:
        result = wb.run(to_sg344(**changes))
    except wb.NoSolution as reason:
        assert len(str(reason).splitlines()) == 1
    else:
        assert wb.audit(result).passed
