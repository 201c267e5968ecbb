"""Which version of an event is fetched, where only an older one has short files."""

import numpy as np
import pytest

from pmlr_core.event.fetch import fetch_event
from pmlr_core.files import read_strain
from tests.stand_ins.gwosc_stand_in import StandIn

NAME, GPS, START = "GW210317", 1300000016.2, 1300000000


@pytest.mark.parametrize(
    ("asked", "in_run", "expected"),
    [(NAME, ["H1", "L1"], 2), (NAME, ["L1"], 2), (f"{NAME}-v4", ["H1", "L1"], 4), (f"{NAME}-v1", ["L1"], 1)],
)
def test_the_newest_short_files_are_taken_unless_a_version_is_named(
    asked, in_run, expected, tmp_path, monkeypatch
):
    """Each version's samples are its number. There is no version 3."""
    with StandIn() as gwosc:
        for name, value in gwosc.environment.items():
            monkeypatch.setenv(name, value)
        for version in 1, 2:
            samples = np.full(32 * 4096, float(version))
            files = [gwosc.add_file(name, START, samples, f"LOSC_4_V{version}") for name in ("H1", "L1")]
            gwosc.publish(NAME, GPS, files, version)
        for name in in_run:
            gwosc.add_file(name, START - 8, np.full(48 * 4096, 4.0), "GWOSC_O2_4KHZ_R1", of_run=True)
        gwosc.publish(NAME, GPS, version=4, detectors=in_run)
        notices = []
        paths = fetch_event(asked, tmp_path, notify=notices.append)
        assert len(gwosc.downloads) == 2
    assert {one.detector: one.samples[0] for one in read_strain(paths, GPS, GPS + 1)} == {
        "H1": expected,
        "L1": expected,
    }
    assert [f"Version 2 of {NAME}" in notice for notice in notices] == ([True] if asked == NAME else [])
