"""The list of hardware, on the command line and in the files that it writes."""

import re
from pathlib import Path

import pandas as pd
import pytest

import workbench as wb

MANUAL = Path(__file__).parents[2] / "docs/guides/hardware.md"


def test_the_list_cites_its_sources_and_is_the_manual_s(cli):
    status, out, _ = cli("hardware")
    entries = [re.split(r"  +", line) for line in out.splitlines() if " to " in line]
    assert status == 0 and len(entries) == 12
    for name, *cells in entries:
        assert re.search(r"EMTG|\(20\d\d\)|Launch Services", cells[-1])
        assert f"| `{name}` | {' | '.join(cells[:-1])} |" in MANUAL.read_text(encoding="utf-8")


def test_the_curves_pass_through_the_published_points_and_end_with_them(cli):
    assert cli("hardware aeps 'falcon 9 asds' 'vulcan vc2' --output curves.csv").status == 0
    curves = dict(list(pd.read_csv("curves.csv").groupby("name")))
    point = curves["AEPS"].set_index("power_kw").loc[6.3, ["thrust_mn", "isp_s"]]
    assert point.tolist() == pytest.approx([395.5, 1960])
    last = curves["Falcon 9 ASDS"].iloc[-1]
    assert (last["c3_km2_s2"], last["launch_mass_kg"]) == pytest.approx((10, 2220))


def test_the_figures_show_what_was_chosen(cli):
    assert cli("hardware --output l.svg --figure launchers").status == 0
    assert Path("l.svg").stat().st_size > 5000
    impulse = wb.figure(wb.hardware().sel(thruster="BIT-3")).axes[1]
    (line,) = impulse.lines
    assert line.get_xydata()[[0, -1]].ravel() == pytest.approx([0.055, 1290, 0.075, 2150])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("hardware nstr", "did you mean NSTAR?"),
        ("hardware --output a.oem", "write it as .csv or a figure"),
        ("hardware --figure Thrusters", "add --output"),
        ("hardware nstar --output a.png --figure Launchers", "choose from Thrusters"),
    ],
)
def test_bad_input_gets_a_remedy(cli, line, words):
    status, _, err = cli(line)
    assert status == 2 and words in err
