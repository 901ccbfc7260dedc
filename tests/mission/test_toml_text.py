import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench import InputError
from workbench.mission.toml_text import parse_toml, read_toml

CLEAN = """# à la carte, -.5
body = "Möwe .5 True"
lead = [-0.85, 21.0]
on = true
date = 2029-03-06T06:30:00
"""


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.replace("\n", "\r\n").encode(name) for name in ("utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("-0.85, 21.0", "-.85, 21.").encode(),
        CLEAN.replace("-0.85", "\N{MINUS SIGN}0.85").replace(" = ", "\xa0= ").encode(),
        CLEAN.replace('"M', "\u201cM").replace('e"', "e\u201d").encode(),
        CLEAN.replace("true", "TRUE").encode(),
        CLEAN.replace("2029-03-06T06:30:00", "2029/3/6 06:30").encode(),
    ],
    ids=lambda content: "",
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content):
    assert parse_toml(content, "m.toml") == tomllib.loads(CLEAN)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("mass_kg = 21,5", "decimal point"),
        ("mass_kg = 21 kg", "leave out the unit"),
        ("body = Apophis", "in quotes"),
        ("date = 01/02/2030", "year first"),
        ('catalog = "C:\\Users\\me.csv"', "single quotes"),
        ("My mission", "start a comment with #"),
        ("a = 2", "given twice"),
    ],
)
def test_what_is_not_toml_is_named_with_its_line(line, remedy):
    with pytest.raises(InputError, match=f"m.toml, line 2: .*{remedy}"):
        parse_toml(f"a = 1\n{line}\n".encode(), "m.toml")


@pytest.mark.parametrize(
    "date",
    [
        *["14.05.2031", "14 May 2031", "May 14, 2031", "2031-May-14", "JD 2463000.5", "63000 MJD"],
        *["2031-05-14.25", "2031-05-14T05:30.5", "2031-05-14 TDB", "2016-12-31T23:59:60Z"],
    ],
)
@pytest.mark.parametrize("place", ["date = {}", "x = [2030-01-01, {}]", "dates = [\n{},\n]"])
def test_a_date_that_toml_lacks_is_to_be_quoted(date, place):
    with pytest.raises(InputError, match="put the date in quotes"):
        parse_toml(place.format(date).encode(), "m.toml")


@pytest.mark.parametrize(
    "line", ["date = [2031-05-14 2031-06-01]", 'date = ["14.05.2031" "1.6.2031"]', "date ="]
)
def test_another_slip_beside_a_date_is_not_blamed_on_quotes(line):
    with pytest.raises(InputError) as refusal:
        parse_toml(line.encode(), "m.toml")
    assert "put the date in quotes" not in str(refusal.value)


def test_huge_deep_and_missing_files_are_refused(tmp_path):
    for content, cause in (b" " * 3_000_000, "over 2 MB"), (b"a = " + b"[" * 5000, "too deeply"):
        with pytest.raises(InputError, match=cause):
            parse_toml(content, "m.toml")
    for path in tmp_path, tmp_path / "none.toml":
        with pytest.raises(InputError, match="check the path"):
            read_toml(path)


@given(st.integers(0, len(CLEAN)), st.binary(max_size=6))
def test_any_damage_gives_keys_or_one_line(place, junk):
    try:
        assert isinstance(parse_toml(CLEAN[:place].encode() + junk, "m.toml"), dict)
    except InputError as error:
        assert "\n" not in str(error)
