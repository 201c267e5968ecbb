"""An event gives the same answer however it was saved, and faults in the data are named."""

import gzip
import io
from dataclasses import replace

import h5py
import numpy as np
import pytest
from gwpy.timeseries import TimeSeries, TimeSeriesDict

from pmlr_core import InputError
from pmlr_core.event import load_event
from pmlr_core.event.conditioning import whiten_event
from pmlr_core.skymap import maps_of, peak
from tests.support import gwosc_hdf5

GPS, START = 1126259462.42, 1126259446
TIMES = START + np.arange(32 * 4096) / 4096


def delay_and_peak(event):
    data = event.data()
    best = peak(maps_of(data)["pmlr"])
    return -1000 * data.network.lags(best.theta, best.phi)[1], best


def column(values, header=""):
    return (header + "\n".join(map(repr, values.tolist())) + "\n").encode()


def table(title, *columns, separator=",", newline="\n"):
    return newline.join(
        [title, *(separator.join(map(repr, row)) for row in np.transpose(columns).tolist()), ""]
    )


def gwpy_file(**series):
    with h5py.File(content := io.BytesIO(), "w") as file:
        TimeSeriesDict(
            {k: TimeSeries(v, t0=START, sample_rate=4096, name=k) for k, v in series.items()}
        ).write(file, format="hdf5")
    return content.getvalue()


def hdf5(h1, l1):
    return [("a.hdf5", gwosc_hdf5("H1", START, 4096, h1)), ("b.hdf5", gwosc_hdf5("L1", START, 4096, l1))]


def gwosc_text(name, values):
    header = f"# Gravitational wave strain for GW150914 for {name} (see http://losc.ligo.org)\n"
    return column(
        values, f"{header}# This file has 4096 samples per second\n# starting GPS {START} duration 32\n"
    )


def later(values, samples):
    """The series as sampled this fraction of a sample later."""
    spectrum = np.fft.rfft(values * np.minimum(1, np.minimum(TIMES - START, START + 32 - TIMES)))
    return np.fft.irfft(spectrum * np.exp(2j * np.pi * np.fft.rfftfreq(len(values)) * samples))


def with_gap(values, begin, end, filler=np.nan):
    return np.where((begin <= TIMES) & (end > TIMES), filler, values)


FORMS = {
    "reversed order": lambda h, l1, d: hdf5(h, l1)[::-1],
    "float32": lambda h, l1, d: hdf5(h.astype("f4"), l1.astype("f4")),
    "frames": lambda h, l1, d: sorted(d.glob("formats/*LOSC_4_V2*.gwf")),
    "mixed rates": lambda h, l1, d: [d / "formats/H-H1_LOSC_16_V1-1126259446-32.hdf5", hdf5(h, l1)[1]],
    "gwpy file of both": lambda h, l1, d: [("both.h5", gwpy_file(L1=l1, H1=h))],
    "gwpy series": lambda h, l1, d: {
        k: TimeSeries(v, t0=START, sample_rate=4096) for k, v in [("L1", l1), ("H1", h)]
    },
    "gwosc text, gzip": lambda h, l1, d: [
        ("x.hdf5", gwosc_text("H1", h)),
        ("y", gzip.compress(gwosc_text("L1", l1), 1)),
    ],
    "no header, browser name": lambda h, l1, d: [
        (f"{k[0]}-{k}_losc_4_v2-{START}-32 (1).TXT", column(v)) for k, v in [("h1", h), ("L1", l1)]
    ],
    "csv with mark and title": lambda h, l1, d: [
        ("t.csv", table("My export\r\n\r\nTIME,l1,h1", TIMES, l1, h, newline="\r\n").encode("utf-8-sig"))
    ],
    "utf-16, decimal commas": lambda h, l1, d: [
        ("t.csv", table("GPS;H1;L1\n", TIMES, h, l1, separator=";").replace(".", ",").encode("utf-16"))
    ],
    "mixed starts and lengths": lambda h, l1, d: [
        ("a", gwosc_hdf5("H1", START + 3, 4096, h[3 * 4096 : -5000])),
        hdf5(h, l1)[1],
    ],
    "fractional start": lambda h, l1, d: [
        ("a", gwosc_hdf5("H1", START + 0.3999, 4096, later(h, 0.3999 * 4096)[:-4096])),
        hdf5(h, l1)[1],
    ],
    "distant gap": lambda h, l1, d: hdf5(with_gap(h, START + 2, START + 4), l1),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_delay_is_the_same_in_every_form(form, gw150914, request):
    data_dir = request.getfixturevalue("data_dir") if form in ("frames", "mixed rates") else None
    samples = [strain.samples for strain in gw150914]
    expected, clean = delay_and_peak(whiten_event(gw150914, GPS))
    event = load_event(FORMS[form](*samples, data_dir), GPS)
    delay, best = delay_and_peak(event)
    assert event.detectors == ("H1", "L1")
    assert expected == pytest.approx(7.1, abs=0.6)
    if form in ("mixed rates", "mixed starts and lengths", "fractional start", "distant gap"):
        # Other samples give a slightly different spectrum, and the ring is nearly level along its length.
        assert delay == pytest.approx(expected, abs=0.1) and best.value == pytest.approx(
            clean.value, rel=0.06
        )
    else:
        assert delay == expected and best.value == pytest.approx(clean.value, rel=1e-3)


def test_a_distant_gap_keeps_the_position(gw150914):
    h1, l1 = (strain.samples for strain in gw150914)
    clean, gapped = (load_event(hdf5(h, l1), GPS).adaptive for h in (h1, with_gap(h1, START + 2, START + 3)))
    assert clean.probability.credible_level(gapped.theta, gapped.phi) < 0.3


def test_a_fractional_start_is_aligned_to_a_small_part_of_a_sample(gw150914):
    h1, l1 = gw150914
    moved = replace(h1, start=START + 0.4 / 4096, samples=later(h1.samples, 0.4))
    one, other = (whiten_event([h, l1], GPS).data().samples[0] for h in (h1, moved))
    assert abs(np.gradient(one) @ (other - one) / np.sum(np.gradient(one) ** 2)) < 0.01


def test_the_taper_does_not_change_the_snr(gw150914):
    values = [delay_and_peak(whiten_event(gw150914, GPS, taper))[1].value for taper in (0.25, 0.5, 2)]
    assert np.sqrt(values) == pytest.approx(np.sqrt(values[1]), rel=0.02)


@pytest.mark.parametrize(
    ("files", "time", "cause"),
    [
        (
            lambda h, l1: hdf5(h, with_gap(l1, START + 16, START + 17)),
            GPS,
            r"\(L1\) is NaN or missing from GPS 1126259462 to 1126259463",
        ),
        (lambda h, l1: hdf5(h, with_gap(l1, START + 16, START + 17, 0)), GPS, "zero or constant"),
        (hdf5, START + 31.8, r"0.20 s from the end .* 2.5 s of data on each side"),
        (lambda h, l1: hdf5(h, h), GPS, "same detector twice"),
    ],
)
def test_faults_in_the_data_are_named(files, time, cause, gw150914):
    with pytest.raises(InputError, match=cause):
        load_event(files(*(strain.samples for strain in gw150914)), time)


def test_one_second_is_too_short_to_whiten(data_dir):
    with pytest.raises(InputError, match="too short"):
        load_event(data_dir / "formats/HLV-HW100916-968654552-1.hdf", 968654552.5)
