"""What a waveform file's values are, which a simulation at a distance needs."""

import io

import lal
import numpy as np
import pytest

from pmlr_core import InputError, Scenario
from pmlr_core.files import read_waveform

TIMES = np.arange(-0.05, 0.05, 1 / 8192)
PHASE = 2 * np.pi * 300 * TIMES
SHAPE = np.exp(-((PHASE / 9) ** 2)) * np.stack([np.cos(PHASE), np.sin(PHASE)])
HRSS = np.sqrt(np.sum(SHAPE**2) / 8192)
# r·h of 5 cm is this strain at 10 kpc.
AT_10_KPC = 0.05 / (1e4 * lal.PC_SI)


def file_of(header, values, times=TIMES, name="wave.txt"):
    text = io.BytesIO()
    np.savetxt(text, np.vstack([times, values]).T, header=header)
    return name, text.getvalue()


def hrss_at(waveform, distance):
    scenario = Scenario(waveform=waveform).in_era("o4")
    return scenario.hrss_at(scenario.scale_at(distance=distance))


@pytest.mark.parametrize(
    ("file", "unit"),
    [
        (file_of("time[s] D*h_plus[cm] D*h_cross[cm]", 5 * SHAPE), None),
        (file_of("time/s D*h_plus/cm D*h_cross/cm", 5 * SHAPE), None),
        (file_of("r h in centimetres\ntime hplus hcross", 5 * SHAPE), None),
        (file_of("strain at 10 kpc\ntime hplus hcross", AT_10_KPC * SHAPE), None),
        (file_of("time hplus hcross", AT_10_KPC / 100 * SHAPE, name="s15_1Mpc.txt"), None),
        (file_of("time hplus hcross", 5 * SHAPE), "cm"),
        (file_of("time hplus hcross", 0.05 * SHAPE), "m"),
        (file_of("strain at 1 kpc\ntime hplus hcross", AT_10_KPC * SHAPE), "10 kpc"),
    ],
)
def test_the_same_wave_in_any_unit_has_the_same_hrss(file, unit):
    assert hrss_at(read_waveform(file, amplitude_unit=unit), 0.02) / HRSS / AT_10_KPC == pytest.approx(
        0.5, 1e-3
    )


@pytest.mark.filterwarnings("ignore:.*offset")
def test_an_offset_changes_no_amplitude():
    waveform = read_waveform(file_of("time hplus hcross", 5 * SHAPE + 3), amplitude_unit="cm")
    assert hrss_at(waveform, 0.01) / HRSS / AT_10_KPC == pytest.approx(1, 1e-3)


@pytest.mark.parametrize(
    ("titles", "factor"), [("Re(rh22/M) Im(rh22/M)", np.sqrt(5 / (4 * np.pi))), ("rh_plus/M rh_cross/M", 1)]
)
def test_a_mode_in_units_of_the_mass_is_seen_face_on(titles, factor):
    file = file_of(f"t/M {titles}", 0.3 * SHAPE, TIMES / (40 * lal.MTSUN_SI))
    expected = 0.3 * factor * HRSS * 40 * lal.MRSUN_SI / (1e8 * lal.PC_SI)
    assert hrss_at(read_waveform(file, mass=40), 100) / expected == pytest.approx(1, 1e-3)


@pytest.mark.parametrize(
    "file",
    [
        file_of("time hplus hcross", 5 * SHAPE),
        file_of("time hplus hcross", AT_10_KPC * SHAPE),
        file_of("strain at 10 kpc, times 1e21\ntime hplus hcross", 5 * SHAPE),
        file_of("strain at 10 kpc, or at 1 Mpc\ntime hplus hcross", AT_10_KPC * SHAPE),
        file_of("time[s] A_E2_20[cm]", 5 * SHAPE[0]),
        file_of("h of a core of 2e14 g/cm**3, at a depth/cm of 5\ntime hplus hcross", 5 * SHAPE),
        file_of("h of a core of 2e14 g/cm^3\ntime hplus hcross", 5 * SHAPE),
    ],
)
def test_a_file_that_does_not_say_is_asked_only_for_a_distance(file):
    scenario = Scenario(waveform=read_waveform(file)).in_era("o4")
    assert scenario.scale_at(hrss=1e-22) > 0
    with pytest.raises(InputError, match="does not say what its values are") as refusal:
        scenario.scale_at(distance=0.01)
    assert refusal.value.setting == "amplitude_unit"


def test_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="cm, m, M, or a strain's distance"):
        read_waveform(file_of("time hplus hcross", SHAPE), amplitude_unit="10")
