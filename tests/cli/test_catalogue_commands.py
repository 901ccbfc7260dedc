import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import workbench as wb
from tests.sky.samples import CSV
from workbench.cli import catalogue, export


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBENCH_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    app = typer.Typer()
    catalogue.register(app)
    export.register(app)
    return lambda line: CliRunner().invoke(app, line, catch_exceptions=False).output


def test_search_prints_and_writes_what_passes(command):
    printed = command("catalogue search a_au=0.9,1 orbit_class=aten,atira i_deg=2 --output o.csv")
    rows = pd.read_csv("o.csv")
    assert rows["a_au"].between(0.9, 1).all() and rows["delta_v_km_s"].is_monotonic_increasing
    assert rows["name"][0] in printed and f"{len(rows)} found" in printed
    assert "Apophis" in command("catalogue search name_contains=99942")


def test_update_show_and_reset(command, tmp_path):
    (tmp_path / "own.csv").write_text(CSV + "bad,row")
    assert "Left out line 3" in command("catalogue update own.csv")
    assert "own.csv, epoch 2025-11-21" in command("catalogue show 2099 AB1")
    command("catalogue reset")
    with pytest.raises(wb.InputError, match="not in the catalogue"):
        command("catalogue show 2099 AB1")


def test_export_opens_a_row_of_a_result(command, tmp_path):
    wb.save(wb.run({"study": "catalogue", "filter": {"limit": 3}}), "result.nc")
    command("export result.nc out.oem --select asteroid=719")
    command("export result.nc out.csv")
    assert "OBJECT_NAME = (719) Albert" in (tmp_path / "out.oem").read_text()
    assert len(pd.read_csv("out.csv")) == 3
