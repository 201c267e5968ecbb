"""Frames with no date, with empty frames, and with quality masks."""

import gwframe
import numpy as np
import pytest

from pmlr_core import InputError
from pmlr_core.event.warnings import flag_warnings
from pmlr_core.files import read_strain

START = 1_300_000_000
RATE = 256
SAMPLES = np.random.default_rng(0).normal(0, 1e-21, (2, 12 * RATE))
O4_BITS = (
    "0:DATA 1:CBC_CAT1 2:CBC_CAT2 3:CBC_CAT3 4:BURST_CAT1 5:BURST_CAT2 6:BURST_CAT3 7:STOCH_CAT1 8:CW_CAT1"
)


def written(path, start, masks=()):
    """Three frames of 4 s. `masks` are (channel, unit, a value for each second)."""
    with gwframe.FrameWriter(path) as writer:
        for number in range(3):
            frame = gwframe.Frame((start + 4 * number) % 2**32, 4, frame_number=number)
            for name, samples in zip(("H1:CHALLENGE", "L1:CHALLENGE"), SAMPLES, strict=True):
                frame.add_channel(name, np.split(samples, 3)[number], RATE)
            for name, unit, values in masks:
                frame.add_channel(name, np.split(np.array(values, "i4"), 3)[number], 1, unit=unit)
            writer.write_frame(frame)
    return path


def with_empty_frames(path, empty):
    """gwframe writes no such file."""
    import lal
    import lalframe

    file = lalframe.FrameUFrFileOpen(str(path), "w")
    for number, samples in enumerate(np.split(SAMPLES[0], 3)):
        start = lal.LIGOTimeGPS(START + 4 * number)
        frame = lalframe.FrameNew(start, 4, "test", 0, number, 0)
        if number not in empty:
            series = lal.CreateREAL8TimeSeries("H1:STRAIN", start, 0, 1 / RATE, lal.StrainUnit, len(samples))
            series.data.data = samples
            lalframe.FrameAddREAL8TimeSeriesProcData(frame, series)
        lalframe.FrameUFrameHWrite(file, frame)
    del file  # closes it
    return path


@pytest.mark.parametrize("start", [0, -8])
def test_frames_with_no_date_are_moved_to_the_start_that_is_given(start, tmp_path):
    path = written(tmp_path / "challenge.gwf", start)
    for found, samples in zip(read_strain(path, START + 3, START + 9, start=START), SAMPLES, strict=True):
        assert (found.start, found.span) == (START + 3, (START, START + 12))
        assert np.array_equal(found.samples, samples[3 * RATE : 9 * RATE])


def test_frames_with_no_date_ask_for_it(tmp_path):
    with pytest.raises(InputError, match="when it starts") as raised:
        read_strain(written(tmp_path / "challenge.gwf", -128), 0, 0)
    assert raised.value.setting == "start"


@pytest.mark.parametrize(("empty", "seconds"), [((1,), 12), ((0, 2), 12), ((0,), 2)])
def test_an_empty_frame_is_a_gap(empty, seconds, tmp_path):
    (h1,) = read_strain(with_empty_frames(tmp_path / "strain.gwf", empty), START, START + seconds)
    expected = SAMPLES[0].reshape(3, -1).copy()
    expected[list(empty)] = np.nan
    assert (h1.start, h1.rate) == (START, RATE)
    assert np.array_equal(h1.samples, expected.ravel()[: seconds * RATE], equal_nan=True)


def test_each_detector_has_its_own_masks_and_those_of_other_searches_do_not_count(tmp_path):
    good = 0b001111111  # neither STOCH_CAT1 nor CW_CAT1 is set
    masks = [
        ("L1:GWOSC-4KHZ_R1_DQMASK", O4_BITS, [good] * 5 + [good - 2**5] * 2 + [good] * 5),
        ("H1:GWOSC-4KHZ_R1_INJMASK", "", [0b00111] * 6 + [0b00101] + [0b00111] * 5),
    ]
    strains = read_strain(written(tmp_path / "strain.gwf", 0, masks), 0, 0, start=START)
    flags = [flag for strain in strains for flag in strain.flags]
    assert [(flag.begin - START, flag.end - START) for flag in flags] == [(6, 7), (5, 7)]
    assert flag_warnings(flags, START + 6.5) == [
        "H1 has a hardware injection at the event (NO_BURST_HW_INJ is unset)",
        "L1 fails BURST_CAT2 at the event",
    ]
