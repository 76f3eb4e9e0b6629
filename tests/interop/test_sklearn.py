import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.utils.estimator_checks import parametrize_with_checks
from sklearn.utils.validation import validate_data
from support import quiet

import exactkde as ek

POINTS = ek.studies.scenario(5).sample(300, rng=0)
X = np.radians(np.c_[POINTS.lat, POINTS.lon])


def test_grid_search_and_clone():
    search = GridSearchCV(ek.KernelDensity(background=0.01), {"bandwidth": [0.01, 0.15, 1.0]}, cv=3).fit(X)
    assert search.best_params_ == {"bandwidth": 0.15} and np.isfinite(search.cv_results_["mean_test_score"]).all()
    copy = clone(search.best_estimator_)
    assert copy.get_params()["background"] == 0.01
    with pytest.raises(NotFittedError):
        copy.score(X)


def test_scores_are_the_fits_log_densities_in_either_unit():
    expected = ek.fit(POINTS, kernel="vmf").logpdf(POINTS)
    np.testing.assert_allclose(ek.KernelDensity().fit(X).score_samples(X), expected, atol=1e-9, rtol=0)
    assert ek.KernelDensity(unit="degrees").fit(np.degrees(X)).score(np.degrees(X)) == pytest.approx(expected.sum())
    with pytest.raises(ek.InputError, match="degrees"):
        ek.KernelDensity().fit(np.degrees(X))
    with pytest.raises(ek.InputError, match="vmf"):
        ek.KernelDensity(kernel="butterworth").fit(X).score(X)


def test_weights_and_samples_on_the_circle():
    model = ek.KernelDensity(bandwidth=0.05).fit([[1.0], [-2.0]], sample_weight=[1, 0])
    assert model.sample(50, random_state=0) == pytest.approx(np.ones((50, 1)), abs=0.3)


@pytest.mark.parametrize(
    "options",
    [
        {"kernel": "auto"},
        {"kernel": "powerlaw", "neighbors": 2, "bandwidth": 0.01},
        {"kernel": "vmf", "bandwidth": 0.1, "degree": "uncut"},
    ],
)
def test_uncut_fits(options):
    points = ek.studies.scenario(5).sample(200, rng=0)
    rows = np.c_[points.lat, points.lon] if isinstance(points, ek.SpherePoints) else points.degrees[:, None]
    model = ek.KernelDensity(unit="degrees", **options).fit(rows)
    np.testing.assert_allclose(model.score_samples(rows), ek.fit(points, **options).logpdf(points), rtol=0, atol=1e-9)
    assert model.kde_.degree is None and model.sample(3, 0).shape == (3, rows.shape[1])


def test_column_names_are_held_to():
    frame = pd.DataFrame(X, columns=["lat", "lon"])
    model = ek.KernelDensity(bandwidth=0.2).fit(frame)
    assert model.feature_names_in_.tolist() == ["lat", "lon"]
    with pytest.raises(ValueError, match="same order"):
        model.score(frame[["lon", "lat"]])
    with pytest.raises(ek.InputError, match="swapped"):
        model.fit(frame[["lon", "lat"]] / 3)


class OnTheCircle(ek.KernelDensity):
    """scikit-learn's checks use any number of features, so this takes the first as an angle."""

    def _points(self, X, weights=None, reset=False):
        X = validate_data(self, X, reset=reset)
        return ek.KernelDensity()._points(X[:, :1], weights, reset=True)


@quiet
@parametrize_with_checks([OnTheCircle(bandwidth=0.5)])
def test_scikit_learns_own_checks(estimator, check):
    assert check(estimator) is None
