import healpy
import numpy as np
import pytest

from pmlr_core.sky import pixel_angles, pixel_directions


@pytest.mark.parametrize("nside", [1, 2, 16, 512, 8192])
@pytest.mark.parametrize("nest", [True, False])
def test_pixels_are_where_healpy_has_them(nside, nest):
    count = 12 * nside**2
    pixels = np.arange(count) if nside <= 16 else np.random.default_rng(0).integers(0, count, 5000)
    np.testing.assert_allclose(
        pixel_angles(nside, pixels, nest), healpy.pix2ang(nside, pixels, nest), atol=1e-10
    )
    np.testing.assert_allclose(
        pixel_directions(nside, pixels, nest), healpy.pix2vec(nside, pixels, nest), atol=1e-10
    )
