"""`export` and `figure` as a user calls them: the files, the options and what is left alone."""

import io
import re
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.figure import Figure
from PIL import Image

import workbench as wb
from tests.plots.printing.proofs import SAMPLES, saved


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(tmp_path, name, **options):
    wb.export(saved("approaches"), name, **options)
    return (tmp_path / name).read_bytes()


def test_a_pdf_is_one_column_wide_and_embeds_truetype(tmp_path):
    pdf = written(tmp_path, "a.pdf")
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) == pytest.approx(88 / 25.4 * 72)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf


def test_an_svg_keeps_its_words_as_text(tmp_path):
    svg = ElementTree.fromstring(written(tmp_path, "a.SVG", figure=" distance"))
    assert {"Distance (au)", "Earth"} <= {text.text for text in svg.findall(".//{*}text")}


@pytest.mark.parametrize(
    ("options", "dpi", "pixels"), [({}, 600, 2078), ({"dpi": 254, "width_mm": 120}, 254, 1200)]
)
def test_a_png_has_the_size_and_resolution_asked(tmp_path, options, dpi, pixels):
    picture = Image.open(io.BytesIO(written(tmp_path, "a.png", **options)))
    assert picture.width == pytest.approx(pixels, abs=1)
    assert picture.info["dpi"][0] == pytest.approx(dpi, abs=0.1)


@pytest.mark.parametrize("name", ["a.pdf", "a.svg", "a.png"])
def test_the_users_settings_neither_change_the_file_nor_are_changed(name, tmp_path, monkeypatch):
    first = written(tmp_path, name, dpi=100)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")  # what matplotlib takes for today
    theirs = {"text.usetex": True, "font.size": 20, "savefig.bbox": "tight", "pdf.fonttype": 3}
    with mpl.rc_context(theirs | {"axes.facecolor": "black", "timezone": "Asia/Tokyo"}):
        before = dict(dict.items(mpl.rcParams))
        assert written(tmp_path, name, dpi=100) == first
        assert dict(dict.items(mpl.rcParams)) == before
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_only_figures_load_the_plotting_libraries_and_none_chooses_a_backend():
    script = f"""
import sys, workbench as wb
result = wb.load({str(SAMPLES / "format-2" / "ephemeris.nc")!r})
for name in "a.csv", "a.oem", "a.bsp":
    wb.export(result, name)
assert not {{"holoviews", "bokeh", "matplotlib"}} & sys.modules.keys()
wb.export(result, "a.pdf")
import matplotlib
assert "matplotlib.pyplot" not in sys.modules
assert matplotlib.get_backend(auto_select=False) is None
import holoviews, holoviews.plotting.mpl, pathlib
holoviews.Store.set_current_backend("matplotlib")
wb.export(result, "b.pdf")
assert holoviews.Store.current_backend == "matplotlib"
assert pathlib.Path("a.pdf").read_bytes() == pathlib.Path("b.pdf").read_bytes()
"""
    paths = f"import os, sys; os.environ.pop('MPLBACKEND', None); sys.path[:] = {sys.path!r}"
    ran = subprocess.run([sys.executable, "-c", paths + script], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def test_a_figure_shows_in_a_notebook_and_embeds_its_fonts_after_restyling():
    figure = wb.figure(saved("porkchop"))
    assert isinstance(figure, Figure)
    assert figure.axes[0].collections[0].colorbar.ax.get_ylabel() == "Delta-v (km/s)"  # the first
    shown, about = DisplayFormatter().format(figure)
    assert shown["image/png"] and about["image/png"]["width"] == 520
    figure.suptitle("Mine")
    figure.savefig(file := io.BytesIO(), format="pdf")
    assert b"/Type3" not in file.getvalue()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.pdf", {"figure": "Orbit"}, "'Orbit' is not a plot; choose from Distance"),
        ("a.pdf", {"figure": 1}, "1 is not a plot; choose from Distance"),
        ("a.csv", {"figure": "Distance"}, "figure: a .csv file holds no figure; .* .pdf"),
        ("a.oem", {"dpi": 300}, "dpi: a .oem file holds no figure"),
        ("a.jpg", {}, "a.jpg: .* or for a figure .pdf, .png or .svg"),
        ("a.pdf", {"width_mm": 8.8}, "width_mm: 8.8 is out of range; give from 55 to"),
        ("a.pdf", {"height_mm": float("nan")}, "height_mm: nan is not one finite number"),
        ("a.png", {"dpi": "high"}, "dpi: high is not numeric"),
        ("a.png", {"dpi": 2400, "width_mm": 1000}, "dpi: 2400 is too many pixels"),
    ],
)
def test_bad_input_is_named_and_the_old_file_is_kept(name, options, message, tmp_path):
    (tmp_path / name).write_bytes(b"old")
    with pytest.raises(wb.InputError, match=message):
        written(tmp_path, name, **options)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_result_with_no_figure_says_so():
    nothing = saved("catalogue").isel(asteroid=[])
    with pytest.raises(wb.InputError, match="nothing to plot"):
        wb.export(nothing, "a.pdf")
    with pytest.raises(wb.InputError, match="this result has none"):
        wb.figure(nothing, "Orbits")


@pytest.mark.parametrize("several", [list, lambda results: dict(zip("ab", results, strict=True))])
def test_a_table_holds_one_result(several):
    with pytest.raises(wb.InputError, match="holds one result"):
        wb.export(several([saved("ephemeris")] * 2), "a.csv")
