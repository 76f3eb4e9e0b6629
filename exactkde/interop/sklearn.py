"""A scikit-learn estimator."""

from __future__ import annotations

from typing import Any, Literal, Self

import numpy as np

from ..core import arguments
from ..core.column import to_array
from ..core.errors import InputError, import_extra, shown
from ..core.types import Floats, Many, Number, Numbers
from ..estimator.fit import fit
from ..geometry.points.points import CirclePoints, SpherePoints
from ..geometry.spaces.angles import UNITS, to_angles
from ..io.text import names
from ..kernels import KernelName
from ..kernels.symbol import Symbol

_base = import_extra("sklearn.base", "sklearn")
_validation = import_extra("sklearn.utils.validation", "sklearn")


class KernelDensity(_base.DensityMixin, _base.BaseEstimator):  # type: ignore[misc,name-defined]
    """`fit` as a scikit-learn density estimator, for `GridSearchCV` and the like. Needs the sklearn extra.

    X has the columns (lat, lon), or one column of angles, in `unit`: "radians", as for scikit-learn's
    haversine metric, or "degrees". `bandwidth` is in radians either way, or names a criterion. Scores are
    log-densities per steradian or radian, so they need a kernel that is never negative.
    `neighbors` and `degree` are as for `fit`. The fit itself is `kde_`.

    >>> model = KernelDensity(bandwidth=0.1, unit="degrees").fit([[90, 0]])
    >>> model.score_samples([[-90, 0]]).round(3)
    array([-197.233])
    """

    def __init__(
        self,
        *,
        bandwidth: Numbers | None = "auto",
        kernel: KernelName | Symbol = "vmf",
        background: Number = 0,
        unit: str = "radians",
        neighbors: int | None = None,
        degree: int | Literal["uncut"] | None = None,
    ) -> None:
        self.bandwidth = bandwidth
        self.kernel = kernel
        self.background = background
        self.unit = unit
        self.neighbors = neighbors
        self.degree = degree

    def _points(self, X: Many, weights: Any = None, reset: bool = False) -> SpherePoints | CirclePoints:
        if hasattr(X, "toarray"):
            raise InputError("X is sparse: give a dense array of (lat, lon) or of angles")
        array = to_array(X, "X")
        unit = UNITS[arguments.choice(self.unit, "unit", UNITS)]
        if array.ndim == 2:  # it keeps a data frame's column names, and holds later ones to them
            _validation.validate_data(self, X, reset=reset, skip_check_array=True)
        header = list(map(str, getattr(X, "columns", ())))
        if len(header) == 2 and any(map(names.has_role, header, ("lon", "lat"))):
            raise InputError(f"X has the columns {shown(header)}, which look swapped: put latitude first")
        if array.ndim != 2 or array.shape[1] not in (1, 2):
            raise InputError(f"X has shape {array.shape}. Reshape your data to rows of (lat, lon), or of one angle")
        first, *second = (to_angles(column, "X", unit) for column in array.T)
        if not second:
            return CirclePoints(radians=first, weights=weights)
        if self.unit == "radians" and np.abs(first.degrees()).max(initial=0) > 90:
            raise InputError('the latitudes in X exceed pi/2: give radians, or set unit="degrees"')
        return SpherePoints(lat=first, lon=second[0], weights=weights)

    def _fitted(self) -> Any:
        _validation.check_is_fitted(self, "kde_")
        return self.kde_

    def fit(self, X: Many, y: object = None, sample_weight: Many | None = None) -> Self:
        """Fit to the rows of X. `y` is ignored."""
        points = self._points(X, sample_weight, reset=True)
        self.kde_ = fit(
            points,
            bandwidth=self.bandwidth,
            kernel=self.kernel,
            background=self.background,
            neighbors=self.neighbors,
            degree=self.degree,
        )
        self.bandwidth_ = self.kde_.bandwidth
        return self

    def score_samples(self, X: Many) -> Floats:
        """The log-density at each row of X."""
        return np.asarray(self._fitted().logpdf(self._points(X)))

    def score(self, X: Many, y: object = None) -> float:
        """The total log-likelihood of X."""
        return float(self.score_samples(X).sum())

    def sample(self, n_samples: int = 1, random_state: int | np.random.RandomState | None = None) -> Floats:
        """Rows drawn from the density, in `unit`."""
        seed = import_extra("sklearn.utils", "sklearn").check_random_state(random_state).randint(2**31, size=4)
        points = self._fitted().sample(n_samples, rng=seed)
        rows = np.stack([points.lat, points.lon] if isinstance(points, SpherePoints) else [points.degrees], axis=1)
        return rows if self.unit == "degrees" else np.radians(rows)
