"""One XML file gives each detector of a study its own noise, on the page and in the command."""

import pytest

from pmlr_app.explore.page import ExplorePage
from pmlr_core.study import read_study
from tests.app.headless import HeadlessPage
from tests.core.files.made import ligolw
from tests.in_process import call_pmlr

LEVELS = {"V1": 9e-24, "H1": 4e-24, "L1": 3e-24}


def levels_of(spectra):
    return pytest.approx([spectrum.asd[0] for spectrum in spectra], rel=1e-6, abs=0)


def test_on_a_page(tmp_path):
    visit = HeadlessPage(ExplorePage, "network=H1,L1,V1", tmp_path)
    visit.drop("spectra", {"psd.xml": ligolw(LEVELS)})
    assert visit.card("psd.xml")["use"] == "This is the noise of H1, L1 and V1."
    _, spectra = visit.page.own_inputs(visit.page.inputs())
    assert levels_of(spectra) == [4e-24, 3e-24, 9e-24]
    visit.set("network=H1,L1,G1")
    assert "no noise curve for G1" in visit.shows["error"]
    visit.close()


def test_in_the_command(tmp_path):
    path, study = tmp_path / "psd.xml", tmp_path / "study.h5"
    path.write_bytes(ligolw(LEVELS))
    brief = "--trials", 1, "--statistics", "sl", "--scale", 3, "--workers", 1, "--nside", 4
    done = call_pmlr("study", "--spectrum", path, "--network", "V1,L1", "-o", study, *brief)
    assert done.returncode == 0, done.stderr
    scenario = read_study(study).settings.scenario
    assert levels_of(scenario.spectra) == [LEVELS[name] for name in scenario.network.names]
    assert "none of G1" in call_pmlr("study", "--spectrum", path, *brief).stderr
