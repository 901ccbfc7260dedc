"""Whatever is asked, the answer is a flight that SciPy confirms, or a reason."""

import numpy as np
import pytest

import workbench as wb
from workbench.kernels.propulsion.power import POWER_LAWS


def mission_from(seed):
    """Mostly within reach, but with retrograde and all but parabolic targets among them."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    start, days = np.datetime64("2030-01-01") + random.integers(700), 10 ** random.uniform(2, 3.2)
    objective = pick("final_mass", "final_mass", "time", "momentum")
    angles = zip(
        ("node_deg", "peri_deg", "mean_anomaly_deg"), random.uniform(0, 360, 3), strict=True
    )
    shape = {
        "e": pick(0, 0, 0.1, 0.1, 0.3, 0.3, 0.6, 0.99),
        "i_deg": pick(0, 0, 1, 3, 3, 8, 15, 170),
    }
    return {
        "objective": objective,
        "spacecraft": {
            "mass_kg": 100,
            "thrust_n": 10 ** random.uniform(-2, -0.3),
            "isp_s": 10 ** random.uniform(3, 4),
            "power": pick(*POWER_LAWS),
            "propellant_kg": pick(None, None, 10, 60),
        },
        "departure": {"date": [start, start + pick(0, 0, 60)], "vinf_max_km_s": pick(0, 2)},
        "arrival": {
            "body": "rock",
            "match": "intercept" if objective == "momentum" else pick("rendezvous", "intercept"),
            "duration_days": [days * (0.1 if objective == "time" else pick(1, 0.5)), days],
        },
        "bodies": {
            "rock": {
                "epoch_jd_tdb": 2462502.5,
                "a_au": random.uniform(0.7, 1.8),
                **shape,
                **dict(angles),
            }
        },
        "model": {"orbits": "kepler"},
    }


def assert_answered(mission):
    try:
        result = wb.run(mission)
    except (wb.NoSolution, wb.InputError) as reason:
        assert len(str(reason).splitlines()) == 1
        return
    last, craft = result.isel(sample=-1), mission["spacecraft"]
    shortest, longest = mission["arrival"]["duration_days"]
    assert shortest - 1e-4 <= result["duration_days"] <= longest + 1e-4
    assert result["propellant_kg"] <= (craft["propellant_kg"] or 100) * (1 + 1e-5)
    assert result["event_vinf_km_s"][0] <= mission["departure"]["vinf_max_km_s"] + 1e-5
    assert np.linalg.norm(last["position_km"] - last["body_position_km"].sel(body="rock")) < 1000
    assert wb.fly_again(result)["miss_km"].max() < 2000


@pytest.mark.parametrize("seed", range(14))
def test_any_mission_ends_in_a_flight_or_a_reason(seed):
    assert_answered(mission_from(seed))


def strong_and_thirsty(objective, duration_days):
    """The engine would empty any tank in weeks."""
    rock = {"a_au": 1.6, "e": 0.1, "i_deg": 15, "node_deg": 40, "peri_deg": 200}
    return {
        "objective": objective,
        "spacecraft": {"mass_kg": 100, "thrust_n": 0.3, "isp_s": 1200, "propellant_kg": 70},
        "departure": {"date": "2030-06-01"},
        "arrival": {"body": "rock", "match": "intercept", "duration_days": duration_days},
        "bodies": {"rock": {"epoch_jd_tdb": 2462502.5, "mean_anomaly_deg": 120, **rock}},
        "model": {"orbits": "kepler"},
    }


def test_the_fastest_flight_of_a_strong_engine_empties_the_tank_and_none_is_faster():
    fastest = wb.run(strong_and_thirsty("time", [30, 900]))
    assert float(fastest["propellant_kg"]) == pytest.approx(70, rel=1e-5)
    assert wb.fly_again(fastest)["miss_km"].max() < 2000
    days = float(fastest["duration_days"])
    assert wb.run(strong_and_thirsty("final_mass", 1.02 * days))["propellant_kg"] < 70
    with pytest.raises(wb.NoSolution):
        wb.run(strong_and_thirsty("final_mass", 0.98 * days))


def test_time_cannot_be_saved_on_a_fixed_duration():
    with pytest.raises(wb.InputError, match="objective: the duration is fixed"):
        wb.run(strong_and_thirsty("time", 400))
