"""Weighted observations on the circle and the sphere."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from gmpy2 import mpq

from ..core import arguments
from ..core.column import Column, to_array, to_column
from ..core.errors import InputError, shown
from ..core.exact import DEGREE, HALF_PI, ONE, PI, TURN, Exact
from ..core.types import Floats, Mask, Number, Numbers, Rational, Rows
from .angles import UNITS, Angles, period_unit, to_angles
from .dates import day_at, month_day_text, to_dates

_BLOCK = 2**15  # points whose temporary arrays stay in the processor's cache


class Polar(NamedTuple):
    """A direction as exact colatitude and longitude, in radians."""

    theta: Exact
    phi: Exact


class Vector(NamedTuple):
    """A direction as an exact vector of any length."""

    x: Exact
    y: Exact
    z: Exact


class Points(ABC):
    """What the points of both spaces share: named columns of one length, and weights."""

    _dimension: ClassVar[int]
    _columns: dict[str, Any]  # each an Angles, a Column or an integer array

    @classmethod
    def _build(cls, **columns: Any) -> Self:
        points = cls.__new__(cls)
        points._store(**columns)
        return points

    def _store(self, weights: Numbers = None, **columns: Any) -> None:
        if weights is not None:
            columns["weights"] = to_column(weights, "weights")
        lengths = {name: len(column) for name, column in columns.items()}
        if len(set(lengths.values())) > 1:
            listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
            raise InputError(f"the columns have unequal lengths ({listed}): give one value per point")
        if not max(lengths.values()):
            raise InputError("the data are empty: give at least one point")
        if weights is not None:
            given = columns["weights"].floats
            for row in np.flatnonzero(np.signbit(given)):  # -1e-400 rounds to -0.0, and -0.0 is not negative
                if columns["weights"][row : row + 1].exact()[0].sign() < 0:
                    raise InputError(f"weights[{row}] is negative: give weights of 0 or more")
            if given.max() < 1e-300:
                raise InputError("the weights are all zero: give at least one positive weight")
        self._columns = columns

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __getitem__(self, rows: Any) -> Self:
        """The points picked by an index, a slice or a mask."""
        picked = rows if isinstance(rows, slice) else np.atleast_1d(np.arange(len(self))[rows])
        return self._build(**self._take(picked)._columns)

    def _take(self, rows: Rows) -> Self:
        """Some rows, unchecked: a shard may well hold only zero weights."""
        points = type(self).__new__(type(self))
        points._columns = {name: column[rows] for name, column in self._columns.items()}
        return points

    def _blocks(self, size: int = _BLOCK) -> Iterator[Self]:
        """The points in order, `size` at a time."""
        if (count := len(self)) <= size:
            return iter([self])
        return (self._take(slice(start, start + size)) for start in range(0, count, size))

    @property
    def weights(self) -> Floats:
        """The weights, normalised to sum to 1."""
        if "weights" not in self._columns:
            return np.full(len(self), 1 / len(self))
        scaled: Floats = self._columns["weights"].floats / self._largest_weight()
        return scaled / float(scaled.sum())

    @cached_property
    def effective_size(self) -> float:
        """Kish's effective sample size: the count, if the weights are equal."""
        return float(1 / np.sum(self.weights**2) if "weights" in self._columns else len(self))

    def _largest_weight(self) -> float:
        return float(self._columns["weights"].floats.max()) if "weights" in self._columns else 1.0

    def _exact_weights(self) -> list[Rational]:
        """The weights as given."""
        if "weights" not in self._columns:
            return [mpq(1)] * len(self)
        return [arguments.rational(weight, "a weight") for weight in self._columns["weights"].exact()]

    @cached_property
    def _weight_sums(self) -> tuple[Rational, Rational]:
        """The exact sums of the weights and of their squares."""
        if "weights" not in self._columns:
            return mpq(len(self)), mpq(len(self))
        total = squares = mpq(0)
        for block in self._blocks():
            for weight in block._exact_weights():
                total, squares = total + weight, squares + weight**2
        return total, squares

    def _exact_effective_size(self) -> Rational:
        total, squares = self._weight_sums
        return total**2 / squares

    def _tally(self, inside: Mask) -> tuple[int, float]:
        """The count of some of the points, and their share of the weight."""
        count = int(np.count_nonzero(inside))
        return count, float(np.average(inside, weights=self.weights)) if "weights" in self._columns else count / len(
            self
        )

    def _size_text(self) -> str:
        return f"n={len(self)}" + (", weighted" if "weights" in self._columns else "")

    def _locations(self) -> Floats:
        """A row of angles for each point, in radians: (theta) or (colatitude, longitude), in [0, 2 pi]."""
        locations = np.empty((len(self), self._dimension))
        for index, block in enumerate(self._blocks()):
            for axis, angles in enumerate(block._radians()):
                locations[index * _BLOCK : (index + 1) * _BLOCK, axis] = angles
        return locations

    @abstractmethod
    def _radians(self) -> tuple[Floats, ...]:
        """The columns of `_locations`."""

    @abstractmethod
    def _exact_locations(self) -> list[Any]:
        """Each point's exact position."""


class SpherePoints(Points):
    """Points on the sphere, by latitude and longitude in degrees.

    Floats mean their binary values and text the decimals as written. The input is copied.

    >>> SpherePoints(lat=["35.7", "-33.25"], lon=[139.5, -71.75], weights=[3, 1]).weights
    array([0.75, 0.25])
    """

    _dimension = 2

    def __init__(self, *, lat: Numbers, lon: Numbers, weights: Numbers = None) -> None:
        latitudes = to_angles(lat, "lat", DEGREE)
        _check_latitudes(latitudes, "lat[{}] is {}, but a latitude lies in [-90, 90]: are lat and lon swapped?")
        self._store(weights, lat=latitudes, lon=to_angles(lon, "lon", DEGREE))

    @classmethod
    def from_angles(cls, *, theta: Numbers, phi: Numbers, weights: Numbers = None) -> Self:
        """Points by colatitude `theta` and longitude `phi`, in radians.

        >>> SpherePoints.from_angles(theta=[0], phi=["pi/2"]).lat
        array([90.])
        """
        latitudes = to_angles(theta, "theta", ONE).from_pole()
        _check_latitudes(latitudes, "theta[{}] is {}, but a colatitude lies in [0, pi]: give it in radians")
        return cls._build(weights=weights, lat=latitudes, lon=to_angles(phi, "phi", ONE))

    @classmethod
    def from_vectors(cls, xyz: Numbers, *, weights: Numbers = None) -> Self:
        """The directions of the rows of an (n, 3) array. The rows need not have unit length.

        >>> SpherePoints.from_vectors([[0, 2, 0]]).lon
        array([90.])
        """
        array = np.atleast_2d(to_array(xyz, "xyz"))
        if array.ndim != 2 or array.shape[1] != 3:
            raise InputError(f"xyz has shape {array.shape}: give one row (x, y, z) per point")
        x, y, z = (to_column(array[:, axis], name) for axis, name in enumerate("xyz"))
        across = np.hypot(x.floats, y.floats)
        if (short := np.hypot(across, z.floats) < 1e-300).any():
            raise InputError(f"xyz[{short.argmax()}] is the zero vector, which has no direction: drop that row")
        lat, lon = (
            Angles(Column(np.degrees(np.arctan2(up, along))), DEGREE)
            for up, along in ((z.floats, across), (y.floats, x.floats))
        )
        return cls._build(weights=weights, lat=lat, lon=lon, x=x, y=y, z=z)

    @property
    def lat(self) -> Floats:
        """Latitudes in degrees."""
        return np.asarray(self._columns["lat"].degrees())

    @property
    def lon(self) -> Floats:
        """Longitudes in degrees, in the range in which they were given."""
        return np.asarray(self._columns["lon"].degrees())

    def _radians(self) -> tuple[Floats, ...]:
        lat = self._columns["lat"]
        theta = lat.values.floats * -float(lat.unit) + float(HALF_PI - lat.offset)
        return theta.clip(0, math.pi, out=theta), self._columns["lon"].radians()

    def _exact_locations(self) -> list[Polar | Vector]:
        if "x" in self._columns:
            return list(map(Vector, *(self._columns[axis].exact() for axis in "xyz")))
        return list(map(Polar, self._columns["lat"].from_pole().exact(), self._columns["lon"].exact()))

    def __repr__(self) -> str:
        lat, lon = self.lat, self.lon
        return (
            f"SpherePoints({self._size_text()}, lat {lat.min():g} to {lat.max():g}, lon {lon.min():g} to {lon.max():g})"
        )


def _check_latitudes(latitudes: Angles, complaint: str) -> None:
    degrees = latitudes.degrees()
    if not len(degrees) or max(degrees.max(), -degrees.min()) < 90 - 1e-9:
        return
    # Floats in degrees are exact. Anything else may be past the pole by less than a rounding.
    binary = latitudes.unit == DEGREE and latitudes.values.written is None
    for row in np.flatnonzero(np.abs(degrees) > (90 if binary else 90 - 1e-9)):
        if abs((suspect := latitudes[row : row + 1]).exact()[0]) > HALF_PI:
            raise InputError(complaint.format(row, shown(suspect.values.exact()[0])))


class CirclePoints(Points):
    """Points on the circle, in `degrees` or `radians`. Angles are never mirrored: bearings stay bearings.

    >>> CirclePoints(degrees=[359, 1, "10.5"])
    CirclePoints(n=3)
    """

    _dimension = 1

    def __init__(self, *, degrees: Numbers = None, radians: Numbers = None, weights: Numbers = None) -> None:
        name, values = arguments.exactly_one(degrees=degrees, radians=radians)
        self._store(weights, angle=to_angles(values, name, UNITS[name]))

    @classmethod
    def from_period(cls, values: Numbers, *, period: Number, weights: Numbers = None) -> Self:
        """Periodic values, mapped to 2 pi (share of the period gone) - pi.

        >>> CirclePoints.from_period([6, 12], period=24).degrees
        array([-90.,   0.])
        """
        angles = to_angles(to_column(values, "values"), "values", period_unit(period))
        return cls._build(weights=weights, angle=Angles(angles.values, angles.unit, -PI))

    @classmethod
    def from_dates(cls, dates: Any, *, weights: Numbers = None, dayfirst: bool | None = None) -> Self:
        """Dates, each placed in its own calendar year of 365 or 366 days.

        A date with no time of day stands at noon, as does a datetime64 column of nothing but midnights.
        Times are taken by the clock as written, whatever their zone. `dayfirst` settles 01/02/2024
        when no other date in the column does.

        >>> CirclePoints.from_dates(["2023-07-02"]).degrees
        array([0.])
        """
        days = to_dates(dates, dayfirst)
        return cls._build(weights=weights, angle=Angles(days.share_of_year(), TURN, -PI), day=days.month_day())

    @property
    def degrees(self) -> Floats:
        """The angles in degrees, in the range in which they were given."""
        return np.asarray(self._columns["angle"].degrees())

    @property
    def radians(self) -> Floats:
        """The angles in radians, in the range in which they were given."""
        angles = self._columns["angle"]
        return np.asarray(angles.values.floats * float(angles.unit) + float(angles.offset))

    @property
    def month_days(self) -> list[str]:
        """Each point's day as "MM-DD": its own date, or else its place in a year of 365 days."""
        if "day" in self._columns:
            return list(map(month_day_text, self._columns["day"]))
        return list(map(day_at, self.radians))

    def _radians(self) -> tuple[Floats, ...]:
        return (self._columns["angle"].radians(),)

    def _exact_locations(self) -> list[Exact]:
        return list(self._columns["angle"].exact())

    def __repr__(self) -> str:
        return f"CirclePoints({self._size_text()}{', dates' if 'day' in self._columns else ''})"


SPACES = {1: "circle", 2: "sphere"}
TOTAL_AREA = {1: math.tau, 2: 2 * math.tau}


def points_at(locations: Floats) -> Points:
    """Points for rows of angles in radians, with longitudes in [-180, 180)."""
    around = (locations[:, -1] + math.pi) % math.tau - math.pi
    if locations.shape[1] == 1:
        return CirclePoints(radians=around)
    return SpherePoints(lat=90 - np.degrees(locations[:, 0]), lon=np.degrees(around))
