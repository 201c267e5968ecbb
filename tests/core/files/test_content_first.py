"""Files that look like something else: by their name, their columns' shapes, or their last digits."""

import io

import h5py
import numpy as np
import pytest
from scipy.io import savemat, wavfile

from pmlr_core import InputError
from pmlr_core.files import read_strain, read_waveform
from pmlr_core.files.inspection import kind_of
from tests.core.files.made import SECONDS, TIMES, bounce, check_burst, npy, text, waveform_in

NOISE = np.random.default_rng(0).normal(0, 1e-21, 4096)
BURST = 1e-21 * bounce(SECONDS)


def saved(save):
    save(content := io.BytesIO())
    return content.getvalue()


def hdf5(userblock_size=0, **arrays):
    with h5py.File(content := io.BytesIO(), "w", userblock_size=userblock_size) as file:
        file.update(arrays)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "called"),
    [
        ("H1.dat", saved(lambda file: wavfile.write(file, 4096, NOISE.astype("f4"))), "a sound file"),
        ("H1.wav", saved(lambda file: wavfile.write(file, 4096, np.arange(99, dtype="i2"))), "a sound file"),
        ("H1.dat", saved(lambda file: savemat(file, {"h": NOISE})), "a MATLAB file"),
        ("H1.mat", saved(lambda file: savemat(file, {"h": NOISE}, format="4")), "a MATLAB file"),
    ],
    ids=["float WAV", "integer WAV", "MATLAB 5", "MATLAB 4"],
)
def test_other_formats_are_named(name, content, called):
    with pytest.raises(InputError, match=f"{name} is {called}"):
        read_waveform((name, content))


def test_matlab_is_named_even_when_it_is_hdf5():
    content = b"MATLAB 7.3 MAT-file".ljust(512) + hdf5(512, h=NOISE[None])[512:]
    with pytest.raises(InputError, match="is a MATLAB file"):
        read_strain(("H1.mat", content), 0, 0)


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("s20_v1.dat", text("", SECONDS, BURST[0]), "waveform"),
        ("s20_V1.dat", text("", 1000 * SECONDS, *BURST), "waveform"),
        ("model_L1.npy", npy(BURST[0]), "waveform"),
        ("s20_v1.h5", hdf5(t=SECONDS, h=BURST[0]), "waveform"),
        ("convection_v1.dat", text("", np.arange(4096) / 8192, NOISE), "waveform"),
        ("strain_v1.dat", text("", np.arange(4096) / 256, NOISE), "strain"),
        ("strain_v1.npy", npy(NOISE), "strain"),
        ("V1.txt", text("", np.arange(4096) / 8192, NOISE), "strain"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_content_comes_before_a_detector_in_the_name(name, content, kind):
    assert kind_of((name, content)) == kind


@pytest.mark.parametrize("late", [2e-13, -2e-13])
@pytest.mark.parametrize(
    "again",
    [[109, 109, 109], [100, 101, 102, 103, 104, 105, 106, 107, 108, 109], [109]],
    ids=["thrice", "restart", "once"],
)
def test_of_times_that_repeat_but_for_rounding_the_later_rows_win(again, late):
    """The earlier rows are spoilt, so the burst comes out only if they are dropped."""
    rows = np.concatenate([np.arange(110), again, np.arange(110, len(SECONDS))])
    wave = bounce(SECONDS)[:, rows]
    wave[:, again] = 3
    reading = waveform_in(
        text("t/s", SECONDS[rows] + late * (np.arange(len(rows)) >= 110), *wave, form="{:.17g}")
    )
    check_burst(reading, bounce(TIMES))
    assert reading.summary()["rows_replaced"] == len(again)


def test_every_row_may_be_written_twice():
    times = np.repeat(SECONDS, 2) + np.random.default_rng(0).normal(0, 1e-13, 2 * len(SECONDS))
    check_burst(waveform_in(text("", times, *bounce(times), form="{:.17g}")), bounce(TIMES))


@pytest.mark.parametrize(("plus", "cross"), [(900, 950), (30, 800), (400, -150), (1e-21, 2e-21)])
def test_polarisations_that_both_rise_are_no_amplitude_and_phase(plus, cross):
    rising = np.cumsum(np.random.default_rng(0).uniform(0.5, 1, (2, 2000)), axis=1) / 1500
    reading = waveform_in(
        text("", np.arange(2000) / 1000, plus * rising[0], cross * rising[1]), time_unit="s"
    )
    assert reading.summary()["columns"] == {"time": 1, "plus": 2, "cross": 3}


def test_memory_alone_is_said_to_hold_no_burst_that_would_tell_its_unit():
    rising = np.cumsum(np.random.default_rng(0).uniform(0.5, 1, (2, 200)), axis=1)
    reading = waveform_in(text("# after bounce", np.arange(200) / 10, *rising))
    assert "holds no burst" in reading.error and reading.asks_for == "time_unit"


def test_an_inspiral_that_is_cut_off_at_its_peak_is_still_amplitude_and_phase():
    times = np.arange(-2000.0, -20)
    reading = waveform_in(text("", times, 0.8 * (-times) ** -0.25, 1.2 * (-times) ** 0.625))
    assert reading.summary()["columns"] == {"time": 1, "amplitude": 2, "phase": 3}
