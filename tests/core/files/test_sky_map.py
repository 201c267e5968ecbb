import gzip

import healpy
import numpy as np
import pytest
from astropy.table import Table
from ligo.skymap.io import write_sky_map

from pmlr_core import InputError
from pmlr_core.contours import contours
from pmlr_core.files import read_sky_map


@pytest.mark.parametrize("form", ["ring", "nested", "nuniq", "gzip"])
def test_one_hot_pixel_is_at_the_same_place_in_every_ordering(form, tmp_path):
    theta, phi = healpy.pix2ang(32, 3000, nest=True)
    values, path = np.zeros(12288), tmp_path / "map.fits"
    values[healpy.ang2pix(32, theta, phi, nest=form != "ring")] = 1
    if form == "nuniq":
        write_sky_map(str(path), Table({"UNIQ": 4 * 32**2 + np.arange(12288), "PROBDENSITY": values})[::-1])
    else:
        healpy.write_map(path, values, nest=form != "ring", coord="C", dtype=float)
    probability = read_sky_map(("map", gzip.compress(path.read_bytes())) if form == "gzip" else path)
    assert probability.best == pytest.approx((theta, phi))
    (outline,) = contours(probability, (0.9,))[0]
    assert outline.mean(axis=1) == pytest.approx(
        [(phi + np.pi) % (2 * np.pi) - np.pi, np.pi / 2 - theta], abs=0.01
    )


def test_published_maps_have_their_published_areas(data_dir):
    flat = read_sky_map(data_dir / "skymaps/GW150914_LALInference_skymap.fits.gz")
    assert flat.area(0.9) == pytest.approx(616, abs=1)
    assert flat.credible_level(np.radians(90 + 69.8), np.radians(134.8)) < 0.01
    assert flat.share_within(flat, 0.9) == pytest.approx(0.9, abs=0.005)
    assert read_sky_map(data_dir / "skymaps/GW190521_bayestar.multiorder.fits").area(0.9) == pytest.approx(
        1163, abs=1
    )


@pytest.mark.parametrize(
    ("values", "frame", "cause"), [(np.ones(48), "G", "RA and Dec"), (-np.ones(48), "C", "not a probability")]
)
def test_other_maps_are_refused(values, frame, cause, tmp_path):
    healpy.write_map(tmp_path / "map.fits", values, coord=frame, dtype=float)
    with pytest.raises(InputError, match=cause):
        read_sky_map(tmp_path / "map.fits")
