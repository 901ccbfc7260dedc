"""Every key describes itself, and a new one needs no description."""

import math
from typing import Annotated

import pytest
from pydantic import Field

import workbench as wb
from workbench.mission.key_info import keys_of
from workbench.mission.keys import describe, described_keys, key_paths
from workbench.mission.reading import STUDIES, mission_class
from workbench.mission.schemas.transfer import TransferMission


@pytest.mark.parametrize("study", STUDIES)
def test_every_key_has_a_short_label_and_a_sentence_of_help(study):
    schema = mission_class(study)
    infos = list(described_keys(schema))
    paths = {".".join(path) for path in key_paths(schema) if path[0] != "bodies"} | {"bodies"}
    assert {info.key.replace("[1]", "") for info in infos} == paths
    assert [describe(schema, info.key) for info in infos] == infos
    for table in {schema, *(info.table for info in infos if info.table)}:
        for name, field in table.model_fields.items():
            assert name == "study" or (field.title and field.description), (table, name)
            info = keys_of(table)[name]
            assert len(info.caption) <= 22 and info.help.endswith(".") and info.empty, info


@pytest.mark.parametrize(
    ("study", "key", "kind", "item", "unit", "empty"),
    [
        ("transfer", "spacecraft.thrust_n", "number", "number", "N", "required"),
        ("transfer", "Departure.DATE", "window", "date", "TDB", "required"),
        ("transfer", "via[2].stay_days", "window", "number", "days", "fly by"),
        ("transfer", "via", "tables", "table", "", "direct"),
        ("transfer", "sweep", "switch", "table", "", "none"),
        ("transfer", "departure.launcher", "choice", "choice", "", "no launcher"),
        ("transfer", "spacecraft.thruster.thrust_mn", "list", "number", "mN", "required"),
        ("transfer", "departure.launcher.c3_km2_s2", "list", "number", "km²/s²", "no table"),
        ("transfer", "spacecraft.preset", "choice", "choice", "", "custom"),
        ("transfer", "objective", "choice", "choice", "", "most mass"),
        ("transfer", "catalog", "path", "path", "", "the catalogue"),
        ("transfer", "bodies.My Rock.velocity_km_s", "list", "number", "km/s", "none"),
        ("survey", "departure.body", "list", "name", "", "earth"),
        ("survey", "filter.a_au", "limits", "number", "au", "any"),
        ("survey", "filter.hazardous", "flag", "flag", "", "either"),
        ("landing", "stay.area_m2", "number", "number", "m²", "no sunlight"),
        ("landing", "duration_periods", "window", "number", "periods", "0.1 to 0.8"),
        ("landing", "seed", "whole number", "whole number", "", "0"),
        ("deflection", "impact.approach", "date", "date", "TDB", "required"),
    ],
)
def test_the_kind_and_unit_come_from_the_annotation(study, key, kind, item, unit, empty):
    info = describe(mission_class(study), key)
    assert (info.kind, info.item, info.unit, info.empty) == (kind, item, unit, empty)


def test_bounds_are_those_of_the_manual():
    duty = describe(TransferMission, "spacecraft.duty_cycle")
    assert (duty.bounds, duty.bounds_included, duty.default) == ((0, 1), (False, True), 1)
    assert describe(TransferMission, "sweep.isp_s").bounds == (10, 1e6)
    assert describe(TransferMission, "departure.in_plane_deg").bounds == (-math.inf, math.inf)


def test_a_new_key_needs_no_description():
    class Powered(TransferMission):
        solar_array_kw: Annotated[float, Field(gt=0)] = 2.5

    info = describe(Powered, "solar_array_kw")
    assert (info.caption, info.kind, info.empty) == ("Solar array (kW)", "number", "2.5")
    assert info.help == "The mission's solar array, in kW."


@pytest.mark.parametrize(
    ("key", "remedy"),
    [
        ("spacecraft.thrust", "did you mean spacecraft.thrust_n"),
        ("duty_cycle", "did you mean spacecraft.duty_cycle"),
        ("via[7].body", r"write via\[1\] to via\[6\]"),
        ("via.body", r"write via\[1\] to"),
        ("spacecraft.mass_kg.more", "did you mean spacecraft.mass_kg"),
        ("", "choose from"),
    ],
)
def test_an_unknown_key_gets_the_nearest(key, remedy):
    with pytest.raises(wb.InputError, match=remedy):
        describe(TransferMission, key)
