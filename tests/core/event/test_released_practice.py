"""Links and lessons name practice events by kind and seed, so each must stay what release a475e06 made."""

import json
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest

from pmlr_core.event.practice import GPS, practice
from pmlr_core.event.strain_files import whitened_event

# Written by that release, with `fingerprint`. Never write them again.
RECORDS = Path(__file__).with_name("released_practice.json")


def truth_of(made):
    return [field for addition in made.truth for field in astuple(addition)]


def fingerprint(kind, seed):
    """The truth, and random projections of the strain, raw and whitened."""
    made = practice(kind, seed)
    raw = np.array([strain.samples for strain in made.strains]) * 1e21
    whitened = whitened_event(made.strains, GPS).whitened
    weights = np.random.RandomState(0).standard_normal(raw.shape[1])
    sums = [(series * weights[: series.shape[1]]).sum(axis=1).tolist() for series in (raw, whitened)]
    return {"truth": truth_of(made), "raw": sums[0], "whitened": sums[1]}


@pytest.fixture(scope="module")
def records():
    return json.loads(RECORDS.read_text())


def test_each_released_kind_and_seed_has_its_truth(records):
    for name, record in records.items():
        kind, seed = name.split()
        assert truth_of(practice(kind, int(seed))) == pytest.approx(record["truth"]), name


def test_each_has_its_strain(records):
    with_strain = {name: record for name, record in records.items() if "raw" in record}
    assert len({name.split()[0] for name in with_strain}) == 6
    for name, record in with_strain.items():
        kind, seed = name.split()
        found = fingerprint(kind, int(seed))
        # The sums are some hundreds, and a wave of SNR 12 moves them by about 10.
        assert found["whitened"] == pytest.approx(record["whitened"], abs=0.01), name
        assert found["raw"] == pytest.approx(record["raw"], rel=1e-6), name
