"""`workbench export` writes figures."""

from pathlib import Path

import pytest
from PIL import Image

import workbench as wb

SAMPLES = Path(__file__).parents[1] / "samples" / "format-2"
MAP, TABLE = (f"'{SAMPLES / name}.nc'" for name in ("porkchop", "approaches"))


def test_it_lists_the_figures_of_a_result_or_of_its_best_flight(cli):
    flight = ["Trajectory", "Elements", "Conjunctions"]
    listed = cli(f"figures {MAP}").out.splitlines()
    assert listed == ["Delta-v", "C3", "Arrival v-infinity", *flight]
    assert cli(f"figures {MAP} --best").out.splitlines() == flight


def test_it_writes_the_file_that_python_does(cli):
    assert cli(f"export {MAP} a.pdf --figure trajectory --select departure=2035-02-16").status == 0
    flight = wb.trajectory(wb.load(SAMPLES / "porkchop.nc"), departure="2035-02-16")
    wb.export(flight, "b.pdf", figure="Trajectory")
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()


def test_it_takes_a_size_and_a_second_result(cli):
    ran = cli(f"export {TABLE} a.png --beside {TABLE} --width-mm 127 --height-mm 63.5 --dpi 100")
    assert ran.status == 0
    with Image.open("a.png") as picture:
        assert picture.size == (500, 250)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("a.pdf --width-mm 8.8", "give from 55"),
        ("a.pdf --figure C3", "choose from Distance"),
        ("a.csv --figure Distance", "holds no figure"),
        (f"a.csv --beside {TABLE}", "holds one result"),
    ],
)
def test_bad_input_is_one_line_and_no_file(cli, rest, message, tmp_path):
    ran = cli(f"export {TABLE} {rest}")
    assert ran.status == 2 and message in ran.err and ran.err.count("\n") == 1
    assert not list(tmp_path.iterdir())
