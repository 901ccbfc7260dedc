from pathlib import Path

import pandas as pd
import pytest

MAP = Path(__file__).parents[1] / "samples" / "format-2" / "porkchop.nc"


@pytest.mark.parametrize("typed", ["17 Apr 2035", "17.04.2035", "MJD 64434", "2464434.5", "64434"])
def test_a_cell_is_selected_by_a_date_as_typed(cli, typed):
    assert cli(f"export '{MAP}' flight.csv --select 'departure={typed}'").status == 0
    assert pd.read_csv("flight.csv")["jd_tdb"][0] == 2464434.5


def test_an_ambiguous_date_selects_nothing(cli):
    ran = cli(f"export '{MAP}' flight.csv --select departure=03/04/2035")
    assert ran.status == 2 and "departure: '03/04/2035' is ambiguous" in ran.err
