"""The assists of a `survey`: in its result, its tables, its files and its plots."""

import holoviews as hv
import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.studies.running import summary
from workbench.widgets.results.presenter import presenter_of

FROM_L4_AND_L5 = {
    "study": "survey",
    "asteroids": ["1036 Ganymed", "2016 YE"],
    "spacecraft": {"mass_kg": 14, "thrust_n": 0.0014, "isp_s": 3300, "power": "inverse_square"},
    "departure": {"body": ["L4", "L5"], "date": ["2027-08-16", "2028-01-14"]},
    "via": [{"body": "earth", "date": ["2028-12-06", "2028-12-26"]}],
    "arrival": {"date": ["2030-01-20", "2030-04-20"]},
}
BY_VENUS_AND_EARTH = {
    "study": "survey",
    "asteroids": ["Eros", "Didymos"],
    "spacecraft": {"propulsion": "chemical", "mass_kg": 1000, "isp_s": 320},
    "departure": {"date": "2028-03-20", "vinf_max_km_s": 4},
    "via": [{"body": "venus", "date": "2028-09-15"}, {"body": "earth", "date": "2029-08-01"}],
    "arrival": {"duration_days": [900, 1200]},
}
FIGURES = "vinf_km_s", "turn_deg", "altitude_km", "mass_kg"


@pytest.fixture(scope="module")
def lagrange():
    return wb.run(FROM_L4_AND_L5)


@pytest.fixture(scope="module")
def chemical():
    return wb.run(BY_VENUS_AND_EARTH)


def hovered(result):
    return wb.plot(result, "When")["When"].traverse(specs=[hv.Scatter])[0].dframe()


def test_l4_and_l5_with_an_assist_are_one_survey(lagrange):
    masses, flight = lagrange["origin_final_mass_kg"][0], wb.trajectory(lagrange)
    assert masses.notnull().all()
    assert flight["final_mass_kg"] == pytest.approx(masses.max().item())
    assert list(flight["event_body"].values) == [masses.idxmax().item(), "earth", "2016 YE"]


@pytest.mark.parametrize(
    ("survey", "name"), [("lagrange", "2016 YE"), ("chemical", "Eros"), ("chemical", "Didymos")]
)
def test_a_row_has_the_assists_of_its_flight(survey, name, request):
    result = request.getfixturevalue(survey)
    row, flight = result.sel(asteroid=name), wb.trajectory(result, asteroid=name)
    events = flight.isel(event=flight["event_kind"].values == "gravity assist")
    for key in ("body", "altitude_binds"):
        assert list(row[f"assist_{key}"].values) == list(events[f"event_{key}"].values)
    for key in FIGURES:
        assert row[f"assist_{key}"].values == pytest.approx(events[f"event_{key}"].values, rel=1e-6)
    jd = pd.DatetimeIndex(row["assist_date"].values).to_julian_date()
    assert jd.to_numpy() == pytest.approx(events["event_jd_tdb"].values, abs=1e-6)


def test_a_row_with_no_flight_has_blanks_and_all_is_saved(lagrange, tmp_path):
    row = lagrange.sel(asteroid="1036 Ganymed", assist=1)
    assert row["status"] != "solved" and np.isnat(row["assist_date"])
    assert all(row[f"assist_{key}"].isnull() for key in FIGURES)
    wb.save(lagrange, tmp_path / "survey.nc")
    assert wb.load(tmp_path / "survey.nc").identical(lagrange)


def test_a_survey_that_reaches_nothing_still_shows():
    result = wb.run(FROM_L4_AND_L5 | {"asteroids": ["1036 Ganymed"]})
    assert result["assist_date"].isnull().all() and hovered(result).empty
    assert list(summary(result).tables) == ["The best targets"]


def test_a_csv_has_columns_for_each_assist(chemical, tmp_path):
    wb.export(chemical, tmp_path / "survey.csv")
    table = pd.read_csv(tmp_path / "survey.csv")
    assert list(table["asteroid"]) == list(chemical["asteroid"].values) and "status" in table
    assert set(table["assist_1_body"]) == {"venus"} and set(table["assist_2_body"]) == {"earth"}
    assert table["assist_2_date_tdb"].str.startswith("2029-08-01").all()
    for key in FIGURES:
        columns = table[[f"assist_1_{key}", f"assist_2_{key}"]]
        assert columns.to_numpy() == pytest.approx(chemical[f"assist_{key}"].values)


def test_the_summary_and_the_view_list_each_assist_in_order(chemical):
    table = summary(chemical).tables["Their assists"]
    assert list(table["Asteroid"]) == list(chemical["asteroid"].values.repeat(2))
    assert list(table["Planet"]) == ["Venus", "Earth"] * 2
    assert list(table["Date"]) == ["2028-09-15", "2029-08-01"] * 2
    assert list(table["Altitude, km"]) == list(chemical["assist_altitude_km"].values.round().flat)
    rows = presenter_of(chemical).overview({})["Assists"]
    assert rows.table.equals(table)
    assert rows.selections == [{"asteroid": name} for name in table["Asteroid"]]


def test_hovering_gives_the_origin_and_the_assist(lagrange):
    point, row = hovered(lagrange).iloc[0], lagrange.isel(asteroid=0, assist=0)
    assert point["From"] == row["departure_body"] and point["Assist"].startswith("Earth, 2028-12-")
    assert f"{row['assist_altitude_km'].item():,.0f} km" in point["Assist"]
    assert f"{row['assist_vinf_km_s'].item():.3f} km/s" in point["Assist"]


def test_a_result_saved_without_its_assists_still_opens(lagrange, tmp_path):
    wb.save(lagrange.drop_dims("assist"), tmp_path / "earlier.nc")
    earlier = wb.load(tmp_path / "earlier.nc")
    assert list(summary(earlier).tables) == ["The best targets"]
    assert "Assist" not in hovered(earlier) and "Assists" not in presenter_of(earlier).overview({})
    assert wb.trajectory(earlier)["event_altitude_km"][1] >= 500
