import lal
import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

from pmlr_core import InputError
from pmlr_core.event import gps
from pmlr_core.event.catalogue import (
    EXACT,
    KNOWN_EVENTS,
    ONE_DECIMAL,
    WHOLE_SECOND,
    event_time,
    folders_of,
    parse_time,
)


def test_sidereal_time_of_the_first_event():
    assert gps.gmst(1126259462.4) == pytest.approx(2.45653, abs=1e-5)


@given(st.floats(7e8, 1.4e9))
def test_times_agree_with_lal_and_astropy(time):
    turn = gps.gmst(time) - lal.GreenwichMeanSiderealTime(lal.LIGOTimeGPS(time))
    assert abs(np.angle(np.exp(1j * turn))) < 2e-6
    assert Time(gps.to_utc(time), scale="utc").gps == pytest.approx(time, abs=2e-6, rel=0)
    assert parse_time(gps.to_utc(time)) == pytest.approx(time, abs=2e-6, rel=0)


@pytest.mark.parametrize(
    "text",
    [
        "1126259462.42",
        "1126259462,42",
        " gw150914 ",
        "2015-09-14T09:50:45.42",
        "2015-09-14 09:50:45.42 UTC",
        "2015-09-14T11:50:45.42+02:00",
        "2015-09-14T04:50:45.42-0500",
        "2015-09-14_09:50:45.42Z",
        "2015/09/14 09:50:45,42",
        "14 Sept 2015 09:50:45.42",
        "14-SEP-2015 9:50:45.42",
        "September 14, 2015 09:50:45.42 UTC",
        "September 14th, 2015, at 9:50:45.42 a.m. (UTC)",
        "Sep. 14 2015 11:50:45.42 UTC+2",
        "Mon Sep 14 09:50:45.42 GMT 2015",
        "Sunday, 13 September 2015 11:50:45.42 PM -10:00",
        "09:50:45.42 UTC on the 14th of September 2015",
        "GPS 1126259462.42",
        "1,126,259,462.42",
        "1\u202f126\u202f259\u202f462,42",
        "GW150914_095045",
        "gw150914-v3",
        "GW150914_095045-v4",
        "GW 150914",
    ],
)
def test_three_ways_to_give_a_time(text):
    assert parse_time(text) == pytest.approx(1126259462.42, abs=1e-6, rel=0)


@pytest.mark.parametrize(
    "text",
    [
        "yesterday",
        "nan",
        "42",
        "2015-13-14T09:50:45",
        "GW999999",
        "04/01/2017 10:11:58",
        "14 Sept 2015",
        "14 Sept 2015 11:50:45 CEST",
        "31 Sept 2015 09:50:45",
        "GW151314_095045",
    ],
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="UTC"):
        parse_time(text)


def test_each_known_event_is_on_the_day_of_its_name():
    assert [f"GW{gps.to_utc(event.gps)[2:10].replace('-', '')}" for event in KNOWN_EVENTS.values()] == list(
        KNOWN_EVENTS
    )


@pytest.mark.parametrize(
    ("time", "leeway"),
    [
        (1126259462, WHOLE_SECOND),
        (np.int64(1126259462), WHOLE_SECOND),
        ("1126259462", WHOLE_SECOND),
        ("1.126259462e9", WHOLE_SECOND),
        ("14 Sept 2015 09:50:45", WHOLE_SECOND),
        ("GW200129_065458", WHOLE_SECOND),
        ("1126259462.4", ONE_DECIMAL),
        ("1126259462.0", ONE_DECIMAL),
        ("2015-09-14T09:50:45.4", ONE_DECIMAL),
        ("GW151226", ONE_DECIMAL),
        ("GW190814", ONE_DECIMAL),
        (1126259462.0, EXACT),
        (1126259462.4, EXACT),
        ("1126259462.40", EXACT),
        ("GW150914", EXACT),
    ],
)
def test_a_time_tells_how_precisely_it_was_given(time, leeway):
    assert event_time(time).leeway == leeway


def test_a_long_name_is_a_utc_time_and_not_the_other_event_of_its_day():
    assert parse_time("GW190521_074359") == round(Time("2019-05-21T07:43:59").gps)
    assert parse_time("GW190521_030229") == KNOWN_EVENTS["GW190521"].gps
    assert event_time("GW231123_135430") == event_time("gw231123")


@pytest.mark.parametrize("name", ["GW200129_065458", "gw200129", "GW200129_065458-v1"])
def test_a_fetched_event_is_found_by_the_note_beside_its_files(tmp_path, name):
    (tmp_path / "event.json").write_text('{"version": 1, "name": "GW200129_065458", "gps": 1264316116.4}')
    found = event_time(name, folders_of([tmp_path / "H1.hdf5", ("upload.txt", b"")]))
    assert (found.gps, found.leeway, found.name) == (1264316116.4, ONE_DECIMAL, "GW200129_065458")
