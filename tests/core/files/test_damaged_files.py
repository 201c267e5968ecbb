"""Cut and altered files give a result or a clear error: never another exception, a warning or a hang."""

import gzip
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmlr_core import InputError
from pmlr_core.files import read_sky_map, read_spectrum, read_strain, read_waveform
from pmlr_core.files.sky_map import fits_bytes
from pmlr_core.study import StudySettings, read_study, run_study, storage
from tests.core.files.made import SECONDS, bounce, npy
from tests.core.files.test_waveforms_and_spectra import FORMS, as_text
from tests.support import gwosc_hdf5

START = 1126259446
SAMPLES = np.random.default_rng(0).normal(0, 1e-21, 512)
HEADER = (
    f"# Gravitational wave strain for H1\n# This file has 256 samples per second\n# starting GPS {START} "
    f"duration 2"
)
TABLE = as_text("time,H1,L1", START + np.arange(512) / 256, SAMPLES, SAMPLES[::-1], separator=",")


def strain(file):
    return read_strain(file, 0, 4e9)


CASES = {
    "strain hdf5": (strain, lambda: gwosc_hdf5("H1", START, 256, SAMPLES)),
    "strain text": (strain, lambda: as_text(HEADER, SAMPLES)),
    "strain csv": (strain, lambda: TABLE),
    "strain utf-16": (strain, lambda: TABLE.decode().encode("utf-16")),
    "strain gzip": (strain, lambda: gzip.compress(TABLE, mtime=0)),
    "waveform text": (read_waveform, lambda: FORMS["polar mode"]),
    "waveform hdf5": (read_waveform, lambda: FORMS["hdf5 columns"]),
    "strain npy": (strain, lambda: npy(np.transpose([START + np.arange(512) / 256, SAMPLES]))),
    "waveform npy": (read_waveform, lambda: npy(np.transpose([SECONDS, *bounce(SECONDS)]))),
    "spectrum": (read_spectrum, lambda: as_text("# f asd", np.arange(1.0, 513), np.abs(SAMPLES))),
    "sky map": (read_sky_map, lambda: fits_bytes({"PROB": np.ones(192)}, {})),
    "study": (
        lambda file: read_study(file).summary(),
        cache(lambda: storage.study_bytes(run_study(StudySettings(statistics=["sl"], trials=3)))),
    ),
}
# Headers are where damage does most, so early places are as likely as all the rest.
places = st.floats(0, 1) | st.floats(0, 0.05)
damage = st.tuples(
    st.lists(st.tuples(places, st.integers(0, 3), st.binary(max_size=3)), max_size=4), st.just(1) | places
)


def damaged(content, edits, kept):
    content = bytearray(content)
    for place, removed, added in edits:
        start = int(place * len(content))
        content[start : start + (removed or len(added))] = added
    return bytes(content[: int(kept * len(content))])


@pytest.mark.filterwarnings("ignore::pmlr_core.files.reading.ReadingNotice")
@pytest.mark.parametrize("case", CASES)
def test_only_results_or_clear_errors(case):
    read, make = CASES[case]
    content, outcomes = make(), set()
    read(("H1.dat", content))

    @settings(max_examples=150)
    @given(damage)
    def check(harm):
        try:
            read(("H1.dat", damaged(content, *harm)))
            outcomes.add("result")
        except InputError as error:
            assert "\n" not in str(error) and str(error).endswith(".")
            outcomes.add("error")

    check()
    assert outcomes == {"result", "error"}


@settings(max_examples=12)
@given(harm=damage)
def test_a_damaged_frame_cannot_take_the_process_down(data_dir, harm):
    content = (data_dir / "formats/HLV-HW100916-968654552-1.gwf").read_bytes()
    with suppress(InputError):
        assert all(one.rate > 0 for one in strain(("frame.gwf", damaged(content, *harm))))
