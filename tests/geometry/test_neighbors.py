"""The distances to neighbours, against all the pairs."""

import numpy as np
import pytest

from exactkde.geometry.points.boxes import in_space
from exactkde.geometry.points.neighbors import neighbor_distances

RNG = np.random.default_rng(0)
PLACES = {
    "even": np.column_stack([np.arccos(RNG.uniform(-1, 1, 1500)), RNG.uniform(0, 6.28, 1500)]),
    "at every scale": 1 + RNG.normal(size=(1500, 2)) * 10 ** RNG.uniform(-11, -0.5, (1500, 1)),
    "a grid": np.radians(np.mgrid[5:180:5, 0:360:10].reshape(2, -1).T),
    "a ring round a pole": np.radians([(0, 0), *((10, lon) for lon in range(360))]),
    "the circle": np.radians(np.arange(0, 360, 0.5))[:, None],
    "opposite": np.array([[0.0], [np.pi]]),
}


@pytest.mark.parametrize("ranks", [[1], [2, 64, 1, 8], [300], [5000, 3]])
@pytest.mark.parametrize("share", [1, 0.5, 0.02])
@pytest.mark.parametrize("name", PLACES)
def test_every_bit_is_that_of_the_sorted_pairs(name, share, ranks):
    rng = np.random.default_rng(1)
    vectors = in_space(PLACES[name])
    masses = (rng.random(len(vectors)) < share) * 1.0
    wanted = rng.permutation(len(vectors))[:400]
    x, y, z = np.moveaxis(vectors[wanted, None] - vectors, 2, 0)
    angles = 2 * np.arcsin(np.minimum(np.sqrt(x * x + y * y + z * z) / 2, 1))
    angles[:, masses == 0] = np.inf
    angles[np.arange(len(wanted)), wanted] = np.inf
    right = np.sort(angles)[:, np.minimum(ranks, len(vectors)) - 1].T
    np.testing.assert_array_equal(neighbor_distances(vectors, masses, ranks, wanted), right)
