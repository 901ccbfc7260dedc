import tomllib

import pytest
import tomli_w

import workbench as wb
from tests.widgets.conftest import PORKCHOP, SAMPLES, downloaded, upload
from workbench.widgets import FileButtons

ORBITS = "full_name,epoch,a,e,i,om,w,ma\nRock,2461000.5,1.1,0.1,2,30,40,50\n"


def test_each_button_gives_a_file_that_opens_as_what_was_saved(porkchop, closed_after):
    opened = []
    files = closed_after(FileButtons(result=porkchop, name="mars", on_open=opened.append))
    upload(files, dict([downloaded(files, "Save mission")]))
    upload(files, dict([downloaded(files, "Save result")]))
    assert opened[0] == wb.read_mission(PORKCHOP) and opened[1].identical(porkchop)
    name, report = downloaded(files, "Save report")
    assert name == "mars.html" and b"Earth to Mars" in report


def test_with_nothing_to_save_it_says_why(porkchop, closed_after):
    files = closed_after(FileButtons(PORKCHOP))
    assert downloaded(files, "Save result") is None and "no result" in files.error
    files.result, files.mission = porkchop, None  # as when a linked form is given a wrong value
    assert downloaded(files, "Save mission") is None and "no valid mission" in files.error
    assert downloaded(files, "Save result") and not files.error


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.toml": b"study = "}, "is not TOML"),
        ({"a.nc": b"\x89HDF"}, "a.nc is cut short"),
        ({"a.nc": b"", "b.toml": b""}, "one at a time"),
    ],
)
def test_a_bad_upload_is_explained(files, words, closed_after):
    buttons = closed_after(FileButtons(on_open=pytest.fail))
    upload(buttons, files)
    assert words in buttons.error and "workbench-" not in buttons.error


@pytest.mark.parametrize("key", ["catalogue", "catalog"])
def test_an_uploaded_mission_reads_only_files_that_came_with_it(tmp_path, key, closed_after):
    (tmp_path / "orbits.csv").write_text(ORBITS)
    mission = tomli_w.dumps(PORKCHOP | {key: str(tmp_path / "orbits.csv")}).encode()
    files = closed_after(FileButtons(on_open=lambda opened: setattr(files, "mission", opened)))
    upload(files, {"mine.toml": mission})
    assert "open the two together" in files.error
    upload(files, {"mine.toml": mission, "orbits.csv": ORBITS.encode()})
    copy = files.mission.catalogue
    assert copy.read_text() == ORBITS and copy.parent != tmp_path
    assert tomllib.loads(downloaded(files, "Save mission")[1].decode())["catalogue"] == "orbits.csv"
    files.close()
    assert not copy.parent.exists()


def test_the_mission_file_of_a_comparison_says_how_to_repeat_it(closed_after):
    files = closed_after(FileButtons(result=SAMPLES / "format-2" / "transfer-routes.nc"))
    assert downloaded(files, "Save mission")[1].startswith(
        b"# Give this file to wb.compare_lagrange"
    )
