import pytest

import workbench as wb

ATENS = {"orbit_class": "aten", "sort_by": "moid_au", "limit": 5}


def test_the_rows_are_those_of_the_filter():
    result, rows = wb.run({"study": "catalogue", "filter": ATENS}), wb.asteroids(**ATENS)
    assert result["asteroid"].values.tolist() == rows["name"].tolist()
    assert result["moid_au"].values.tolist() == sorted(rows["moid_au"])
    assert (result["a_au"] < 1).all() and result.sizes["asteroid"] == 5


def test_a_row_opens_as_the_ephemeris_of_its_asteroid():
    result = wb.run({"study": "catalogue", "filter": ATENS, "model": {"orbits": "kepler"}})
    row = result.isel(asteroid=2)
    opened = wb.trajectory(result, asteroid=row["asteroid"].item())
    assert opened["a_au"].values == pytest.approx(float(row["a_au"]))


def test_with_no_rows_there_is_nothing_to_open():
    result = wb.run({"study": "catalogue", "filter": {"name_contains": "no such asteroid"}})
    with pytest.raises(wb.InputError, match="widen it"):
        wb.trajectory(result)
