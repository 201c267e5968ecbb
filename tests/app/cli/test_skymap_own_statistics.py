"""`pmlr skymap --formula --plugin`, and what its files keep of such statistics."""

import csv
import json

import numpy as np
import pytest
from astropy.io import fits

from pmlr_core.files import read_sky_map
from tests.in_process import call_pmlr

# 500 characters, which start as a spreadsheet's formula does, and have spaces that are not ASCII.
LONG = ("-0" + " + 0*a" * 80).ljust(483) + "+\u00a0along_q0**2 /\u20032"
PLUGIN = """
from pmlr_core import define_statistic, likelihood

print("loaded")
prob = define_statistic("prob", likelihood.penalised, label="ε's {x^} & <b>")
"""


@pytest.fixture
def options(practice_dir, tmp_path):
    (tmp_path / "plugin.py").write_text(PLUGIN)
    own = ["--formula", f"mine={LONG}", "--plugin", tmp_path / "plugin.py"]
    return [practice_dir / "GW150914", "--nside", 16, *own]


def test_json_fits_and_csv_have_them_and_keep_the_formula_as_text(options, tmp_path):
    outputs = "-o", tmp_path / "map.fits", "--csv", tmp_path / "rows.csv"
    done = call_pmlr("skymap", *options, *outputs, "--slides", 3, "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    found = result["statistics"]
    assert list(found) == ["sl", "hard", "soft", "pmlr", "mine", "prob", "adaptive"]
    formula = " ".join(LONG.split())
    assert len(LONG) == 500 and found["mine"]["formula"] == formula
    for name, twin in ("mine", "hard"), ("prob", "pmlr"):
        assert found[name]["max"] == pytest.approx(found[twin]["max"], abs=0.1)
        assert found[name]["ra_deg"] == found[twin]["ra_deg"]
        assert result["significance"][name] == pytest.approx(result["significance"][twin], abs=0.1)

    table, header = fits.getdata(tmp_path / "map.fits", header=True)
    assert (header["OWN1"], header["FORMUL1"]) == ("mine", formula)
    assert (header["OWN2"], header["HASH2"]) == ("prob", found["prob"]["source_hash"])
    assert header["LABEL2"] == r"\u03b5's {x^} & <b>"
    np.testing.assert_allclose(table["OWN_MINE"], table["HARD"], atol=0.01)
    assert table["PROB"].sum() == pytest.approx(1) and read_sky_map(tmp_path / "map.fits")

    (row,) = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    assert row["mine_formula"] == f"'{formula}" and float(row["prob_ra_deg"]) == found["prob"]["ra_deg"]


def test_the_printed_table_has_their_labels(options):
    lines = call_pmlr("skymap", *options).stdout.splitlines()
    assert [line for line in lines if line.lstrip().startswith(("mine ", "ε's {x^} & <b> "))][1]


@pytest.mark.parametrize(
    ("formula", "said"),
    [("pmlr=a", "The name pmlr is taken"), ("mine=epsilom", "Did you mean epsilon?"), ("mine=log(a)", "NaN")],
)
def test_a_bad_formula_is_one_message_and_writes_nothing(practice_dir, tmp_path, formula, said):
    done = call_pmlr("skymap", practice_dir / "GW150914", "--formula", formula, "-o", tmp_path / "map.fits")
    assert done.returncode == 2 and said in done.stderr and not list(tmp_path.iterdir())
