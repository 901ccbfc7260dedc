import subprocess
import sys
from datetime import UTC, date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy import units as u
from astropy.time import Time, TimeDelta
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.errors import InputError
from workbench.sky.dates import jd_tdb_of, moment_tdb_of, stated_order
from workbench.sky.time import in_tdb

pytestmark = pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")
seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)
MOMENTS = st.datetimes(datetime(1551, 1, 1), datetime(2649, 1, 1))
MICROSECOND = timedelta(microseconds=1)

SPELLINGS = {
    "2031-05-14": """
        14 May 2031 | 2031-May-14 | May 14, 2031 | 14-MAY-2031 | 14th May 2031 | may 14th 2031
        14MAY2031 | 2031May14 | May 14,2031 | Wednesday, May 14, 2031 | Wed, 14 May 2031
        14. Mai 2031 | 14 de mayo de 2031 | 2031/5/14 | 2031.05.14 | 2031. 05. 14. | 14.05.2031
        14. 5. 2031 | 14/05/2031 | 5/14/2031 | 14-05-2031 | 20310514 | 2031-134 | 2031-W20-3
        2031W203 | JD 2463000.5 | JD2463000.5 | 2463000.5 | 2463000.5 JD | JDTDB 2463000.5
        jd = 2463000,5 | JD 2,463,000.5 | 2.463.000,5 | 2 463 000,5 | 2.4630005E+06 | 63000
        MJD 63000 | MJD 63,000 | 63000 (MJD) | MJD2000 11456 | K315E | 2031-05-13T24:00
        2031-05-14 TDB | 2031-05-14 (ET) | 5/14/2031 12:00 AM | 2031\u201305\u201314 | ="2031-05-14"
    """,
    "2031-05-14T06:00": """
        A.D. 2031-May-14 06:00:00.0000 TDB | 2031 05 14.25 | 2031 May 14.25 | 2031-05-14,25
        20310514.25 | 2031-134T06:00 | 2031-134.25 | 2031:134:06:00:00 | May 14.25, 2031
        14 May 2031 at 6 a.m. | 2031-05-14 6:00 | 14 mai 2031 6h00 | 63000,25 MJD | 2463000.75
    """,
    "2031-05-14T18:30": """
        14.5.2031 18:30 | 14.05.2031, 18:30 Uhr | 5/14/2031 6:30 PM | 2031-05-14T18.5
        2031-05-14 18.30.00 | 2031-05-14_18-30-00 | 2031 05 14 18 30 00 | 20310514-1830
        2031-05-14-18:30 | 2031-05-14T18:30:00. | May 14,2031 1830
    """,
    "2031-05-14T05:30:30": "2031-05-14T05:30.5",
    "2031-05-14T12:15": "5/14/2031 12:15 PM",
    "2029-04-13T05:09:01.44": "2029-04-13.2146 | 20290413.2146 | 2462239.7146",
    "2031-09-03": "Sept. 3 2031 | 2031 Sept. 3 | 3 SEPTEMBER 2031 | 03.09.2031",
    "2031-03-01": "1. M\u00e4rz 2031 | 1er mars 2031",
    "2030-04-04": "04/04/2030",
    "2025-11-21": "K25BL | 2461000.5",
}


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        (text.strip(), meant)
        for meant, texts in SPELLINGS.items()
        for text in texts.strip().replace("\n", "|").split("|")
    ],
)
def test_a_date_as_typed(text, meant):
    assert moment_tdb_of(text) == datetime.fromisoformat(meant)
    assert jd_tdb_of(text) == pytest.approx(Time(meant, scale="tdb").jd, abs=1e-9, rel=0)


@pytest.mark.parametrize(
    "value",
    [
        2463000.5,
        63000,
        20310514,
        np.int32(63000),
        np.float64(2463000.5),
        date(2031, 5, 14),
        np.str_("14 May 2031"),
        np.datetime64("2031-05-14", "ns"),
        np.array(np.datetime64("2031-05-14", "ns")),
        xr.DataArray(np.datetime64("2031-05-14", "ns")),
        pd.Timestamp("2031-05-14"),
        Time(63000, format="mjd", scale="tdb"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_date_of_any_type(value):
    assert (moment_tdb_of(value), jd_tdb_of(value)) == (datetime(2031, 5, 14), 2463000.5)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("03/04/2030", "ambiguous.*2030-04-03 or 2030-03-04"),
        ("3-4-2030 06:00", "ambiguous"),
        *[(text, "ambiguous.*two digits") for text in ["14/05/31", "14-May-31", "14.05.31"]],
        *[(text, "ambiguous.*two digits") for text in ["May 14, 31", "31-05-14 06:00"]],
        *[(year, "ambiguous.*a year") for year in [2030, "2030", 2030.5]],
        *[(serial, "ambiguous.*MJD.*spreadsheet") for serial in [47000, "47000.25"]],
        *[(short, "ambiguous.*century") for short in [310514, "203105"]],
        *[(text, "ambiguous.*minutes") for text in ["14.5.2031 18.30", "2031-05-14T18.30"]],
        ("JD 63000", "contradicts itself.*MJD"),
        ("MJD 2463000.5", "contradicts itself.*JD"),
        ("Monday 14 May 2031", "contradicts itself"),
        ("MJD 63.000", "not a count of days"),
        ("JDTDB 2463000.5 UTC", "both TDB and UTC"),
        ("2031-05-14T06:00+02:00 TT", "both UTC and TT"),
        ("2031-05-14.25 06:00", "a fraction or a time"),
        ("2031-05-14 06:00 EST", "unknown time scale or zone EST"),
        ("2031-05-14 06:00-18:00", "no time zone"),
        ("2031-02-29", "no day 29"),
        ("2031-366", "no day 366"),
        ("05.14.2031", "no month 14"),
        *[(f"2031-05-14 {time}", "does not exist") for time in ["24:01", "06:60", "13:00 PM"]],
        ("2016-12-31T23:59:60", "TDB has none"),
        ("2017-12-31T23:59:60Z", "none is known"),
        *[(text, "not a date") for text in ["", "May 2031", "2031-05", "2031-05-14/15", "today"]],
        *[(text, "not a date") for text in ["2031-05-14-15", "14 Jui 2031", "14 Mayhem 2031"]],
        *[(value, "not a date") for value in [None, True, np.nan, np.inf, pd.NaT, 1936483200]],
        *[(value, "not a date") for value in [np.datetime64("NaT", "s"), np.ma.masked, -63000]],
        pytest.param("1" * 10**7, "not a date", id="long text"),
        pytest.param(10**5000, "not a date", id="long number"),
        *[(value, "duration") for value in [np.timedelta64(63000, "D"), timedelta(63000)]],
        *[(value, "duration") for value in [63000 * u.d, TimeDelta(63000 * u.d)]],
        (pd.Period("2031-05"), "period"),
        (np.datetime64(586_585, "Y"), "outside"),
        (Time("2031-05-14", scale="local"), "no time scale"),
        (Time(np.ma.array([63000.0], mask=True), format="mjd")[0], "masked"),
        (Time(["2031-05-14"] * 2), "not one date"),
    ],
    ids=lambda value: value if isinstance(value, str) else type(value).__name__,
)
@pytest.mark.parametrize("read", [jd_tdb_of, moment_tdb_of])
def test_a_refusal_names_the_cause(read, value, cause):
    with pytest.raises(InputError, match=rf"\A.*{cause}.*(?<!\.)\Z"):
        read(value)


def test_a_caller_may_know_the_order_and_the_scale():
    assert jd_tdb_of("03/04/2030", day_first=True) == jd_tdb_of("2030-04-03")
    assert jd_tdb_of("03/04/2030", day_first=False) == jd_tdb_of("2030-03-04")
    assert jd_tdb_of("25/04/2030", day_first=False) == jd_tdb_of("2030-04-25")
    assert jd_tdb_of("2463000.5 TDB", "UTC") == 2463000.5
    for value in ["K315E", 63000, date(2031, 5, 14)]:
        assert (jd_tdb_of(value, "utc") - 2463000.5) * 86_400 == pytest.approx(69.184, abs=2e-3)
    texts = ["25/04/2030", "4-25-2030 6:00 PM", "03/04/2030", "25.04.2030", "2030-04-25", "x"]
    assert [stated_order(text) for text in texts] == [True, False, None, None, None, None]


def test_an_epoch_may_be_older_than_a_missions_date():
    assert (jd_tdb_of(51544.5), jd_tdb_of("JD 1500000.5")) == (2451545.0, 1500000.5)
    with pytest.raises(InputError, match="spreadsheet"):
        moment_tdb_of(51544.5)  # the year 2000 as an MJD, and 2041 in a spreadsheet


@pytest.mark.parametrize(
    ("value", "utc"),
    [
        ("2016-12-31T23:59:60.5Z", "2016-12-31T23:59:60.5"),
        ("2017-01-01 00:59:60 +01:00", "2016-12-31T23:59:60"),
        ("2016-12-31T23:59:59.999999 UTC", "2016-12-31T23:59:59.999999"),
        ("2016-12-31 24:00 UT", "2017-01-01"),
        ("63000.25 MJD UTC", "2031-05-14T06:00"),
        ("JDUT 2463000.5", "2031-05-14"),
        ("2031-05-14+02:00", "2031-05-13T22:00"),
        ("14 May 2031 06:00 GMT-5", "2031-05-14T11:00"),
        ("2031-05-14Z", "2031-05-14"),
        (pd.Timestamp("2031-05-14 02:00", tz="Europe/Berlin"), "2031-05-14"),
        (datetime(2020, 10, 25, 2, 30, fold=1, tzinfo=ZoneInfo("CET")), "2020-10-25T01:30"),
    ],
    ids=str,
)
def test_utc_agrees_with_astropy(value, utc):
    assert abs(moment_tdb_of(value) - Time(utc, scale="utc").tdb.datetime) <= MICROSECOND


@seeded
@given(
    st.datetimes(datetime(1972, 1, 1), datetime(2649, 1, 1)),
    st.sampled_from(["UTC utc", "UT utc", "GMT utc", "TT tt", "TDT tt", "TAI tai", "ET tdb"]),
)
def test_time_scales_agree_with_astropy(moment, names):
    name, scale = names.split()
    truth = Time(moment, scale=scale).tdb
    assert (
        abs(moment_tdb_of(f"{moment:%d %b %Y %H:%M:%S.%f} {name}") - truth.datetime) <= MICROSECOND
    )
    assert moment_tdb_of(Time(moment, scale=scale)) == truth.datetime
    midnight = Time(datetime(moment.year, moment.month, moment.day), scale=scale)
    converted = in_tdb(np.array([midnight.jd, np.nan]), name)
    np.testing.assert_allclose(converted, [midnight.tdb.jd, np.nan], rtol=0, atol=1e-9)


@seeded
@given(
    MOMENTS,
    st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%G-W%V-%u", "%GW%V%u"]),
    st.sampled_from("Tt _@"),
    st.sampled_from(["%H", "%H:%M", "%H%M", "%H%M%S", "%H:%M:%S.%f", "%H:%M:%S,%f789"]),
    st.sampled_from(["", "Z", "+02:00", "-0330", "-08", "+05:45:30"]),
)
def test_iso_8601_means_what_it_does_to_python(moment, day, mark, clock, offset):
    text = moment.strftime(day + mark + clock) + offset
    assert moment_tdb_of(text) == moment_tdb_of(datetime.fromisoformat(text))


@seeded
@given(
    MOMENTS,
    st.sampled_from(["%d %B %Y", "%b %d, %Y", "%Y-%b-%d", "%d.%m.%Y", "%Y/%m/%d", "%Y-%j"]),
    st.sampled_from([" %H:%M:%S.%f", "T%H:%M:%S,%f", " %I:%M:%S.%f %p"]),
    st.sampled_from([str.upper, str.lower, str]),
)
def test_a_written_date_reads_back(moment, day, clock, case):
    assert moment_tdb_of(case(moment.strftime(day + clock))) == moment


@seeded
@given(MOMENTS)
def test_a_count_of_days_reads_back(moment):
    time = Time(moment, scale="tdb")
    fraction = (moment - datetime(moment.year, moment.month, moment.day)) / timedelta(days=1)
    for text in [
        f"JD {time.to_value('jd', 'decimal'):.13f}",
        f"{time.to_value('mjd', 'decimal'):.13f} MJD",
        f"{moment:%Y %m %d}" + f"{fraction:.13f}"[1:],
    ]:
        assert moment_tdb_of(text) == moment


@seeded
@given(MOMENTS, st.integers(-12 * 60, 14 * 60))
def test_an_offset_moves_the_clock_alone(moment, minutes):
    utc = moment.replace(tzinfo=UTC)
    local = utc.astimezone(timezone(timedelta(minutes=minutes)))
    assert moment_tdb_of(local.isoformat()) == moment_tdb_of(utc)


@settings(seeded, max_examples=500)
@given(st.lists(st.sampled_from([*"-/.,: TZW+E", "0", "9999", "0001", "12", "31", "May", "MJD"])))
def test_any_text_is_a_date_or_one_line_of_refusal(pieces):
    try:
        assert np.isfinite(jd_tdb_of("".join(pieces)))
    except InputError as error:
        assert "\n" not in str(error)


def test_reading_a_date_imports_no_astropy_or_pandas():
    code = (
        "import sys; from workbench.sky.dates import jd_tdb_of; jd_tdb_of('14 May 2031 UTC');"
        "print(*{'astropy', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
