"""HEALPix pixels from their sides, against sums of their own small parts."""

import healpy
import numpy as np
import pytest
from support import scattered

import exactkde as ek


@pytest.mark.parametrize("axial", [False, True])
@pytest.mark.parametrize("nside", [1, 2, 4])
def test_large_pixels_are_the_sums_of_small_ones(nside, axial):
    spread = scattered(30)
    points = ek.SpherePoints(lat=[90, *spread.lat], lon=[0, *spread.lon], axial=axial)
    kde = ek.fit(points, bandwidth=0.04)
    parts = healpy.ud_grade(kde.healpix(64).values, nside, power=-2)
    np.testing.assert_allclose(kde.healpix(nside).values, parts, rtol=0, atol=1e-5)  # the parts' own error at a pole
