import lal
import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

from pmlr_core import InputError
from pmlr_core.event import gps
from pmlr_core.event.catalogue import KNOWN_EVENTS, parse_time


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
    ],
)
def test_three_ways_to_give_a_time(text):
    assert parse_time(text) == pytest.approx(1126259462.42, abs=1e-6, rel=0)


@pytest.mark.parametrize("text", ["yesterday", "nan", "42", "2015-13-14T09:50:45", "GW999999"])
def test_other_text_is_refused(text):
    with pytest.raises(InputError, match="UTC"):
        parse_time(text)


def test_each_known_event_is_on_the_day_of_its_name():
    assert [f"GW{gps.to_utc(event.gps)[2:10].replace('-', '')}" for event in KNOWN_EVENTS.values()] == list(
        KNOWN_EVENTS
    )
