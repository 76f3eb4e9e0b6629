"""Weighted observations on the circle and the sphere."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Self, cast

import numpy as np

from ...core import arguments
from ...core.column import Column, to_array, to_column
from ...core.errors import InputError, shown
from ...core.exact import DEGREE, HALF_PI, ONE, PI, Exact
from ...core.types import Floats, Many, Number, Numbers
from ..spaces.angles import Angles, to_angles
from ..spaces.clock import Time, clock_text
from ..spaces.dates import Day, day_at, month_day_text, to_dates
from ..spaces.frames import FrameName, frame_named
from ..spaces.scales import Clock, Period, Scale, Year
from ..spaces.space import SPHERE, Space
from .checks import check_latitudes, checked
from .observations import Observations
from .sky import sky_angles

_AXES = SPHERE.with_axes(True)


class Points:
    """What the points of both spaces share."""

    _data: Observations

    @classmethod
    def _of(cls, data: Observations) -> Self:
        points = cls.__new__(cls)
        vars(points).update(_data=data)
        return points

    def __len__(self) -> int:
        return len(self._data)

    def __getitem__(self, rows: int | slice | Many) -> Self:
        """The points picked by an index, a slice or a mask."""
        part = self._data.take(
            rows if isinstance(rows, slice) else np.atleast_1d(np.arange(len(self))[cast(Any, rows)])
        )
        checked(part.space, {"rows": part.angles[0]}, part.given_weights)
        return self._of(part)

    @property
    def weights(self) -> Floats:
        """Each row's weight times its count, normalised to sum to 1."""
        return self._data.weights

    @property
    def effective_size(self) -> float:
        """Kish's effective sample size: the number of observations, if the weights are equal."""
        return self._data.effective_size

    @property
    def axial(self) -> bool:
        """Whether each point is an axis, which stands for its opposite too."""
        return self._data.space.axial

    @property
    def provenance(self) -> str | None:
        """For points from `read`, a line on the format, columns and units that it took, and the rows left out."""
        return self._data.provenance

    def _repr(self, *details: str) -> str:
        data = self._data
        marks = [f"n={data.size}"]
        if data.counts is not None:
            marks.append(f"counted in {len(data)} rows" if len(data) > 1 else "counted in 1 row")
        if data.given_weights is not None:
            marks.append("weighted")
        listed = ", ".join(filter(None, [*marks, *data.space.tags, *details, data.provenance]))
        return f"{type(self).__name__}({listed})"


class SpherePoints(Points):
    """Points on the sphere, by latitude and longitude in degrees.

    Floats mean their binary values and text the decimals as written. The input is copied. With `axial`, each point
    stands for its opposite too.

    `weights` say how much each observation matters. `counts` say how many times each row was observed, exactly as if
    it were repeated: a row that counts 0 is left out, and `len` and indices are of the rows that remain.

    >>> SpherePoints(lat=["35.7", "-33.25"], lon=[139.5, -71.75], weights=[3, 1]).weights
    array([0.75, 0.25])
    """

    def __init__(
        self,
        *,
        lat: Numbers,
        lon: Numbers,
        weights: Numbers | None = None,
        counts: Numbers | None = None,
        axial: bool = False,
    ) -> None:
        latitudes = to_angles(lat, "lat", DEGREE)
        check_latitudes(latitudes, "lat[{}] is {}, but a latitude lies in [-90, 90]: are lat and lon swapped?")
        self._data = checked(
            SPHERE.with_axes(axial), {"lat": latitudes, "lon": to_angles(lon, "lon", DEGREE)}, weights, counts
        )

    @classmethod
    def from_angles(
        cls, *, theta: Numbers, phi: Numbers, weights: Numbers | None = None, counts: Numbers | None = None
    ) -> Self:
        """Points by colatitude `theta` and longitude `phi`, in radians.

        >>> SpherePoints.from_angles(theta=[0], phi=["pi/2"]).lat
        array([90.])
        """
        latitudes = to_angles(theta, "theta", ONE).from_pole()
        check_latitudes(latitudes, "theta[{}] is {}, but a colatitude lies in [0, pi]: give it in radians")
        return cls._of(checked(SPHERE, {"lat": latitudes, "lon": to_angles(phi, "phi", ONE)}, weights, counts))

    @classmethod
    def from_vectors(
        cls, xyz: Numbers, *, weights: Numbers | None = None, counts: Numbers | None = None, axial: bool = False
    ) -> Self:
        """The directions of the rows of an (n, 3) array. The rows need not have unit length.

        >>> SpherePoints.from_vectors([[0, 2, 0]]).lon
        array([90.])
        """
        array = np.atleast_2d(to_array(xyz, "xyz"))
        if array.ndim != 2 or array.shape[1] != 3:
            raise InputError(f"xyz has shape {array.shape}: give one row (x, y, z) per point")
        x, y, z = (to_column(array[:, axis], name) for axis, name in enumerate("xyz"))
        across = np.hypot(x.floats, y.floats)
        short = np.hypot(across, z.floats) < 1e-300
        if short.any():
            raise InputError(f"xyz[{short.argmax()}] is the zero vector, which has no direction: drop that row")
        lat = Angles(Column(np.degrees(np.arctan2(z.floats, across))), DEGREE)
        lon = Angles(Column(np.degrees(np.arctan2(y.floats, x.floats))), DEGREE)
        return cls._of(checked(SPHERE.with_axes(axial), {"lat": lat, "lon": lon}, weights, counts, vectors=(x, y, z)))

    @classmethod
    def from_sky(
        cls,
        ra: object = None,
        dec: Numbers | None = None,
        *,
        weights: Numbers | None = None,
        counts: Numbers | None = None,
        frame: FrameName = "icrs",
    ) -> Self:
        """Places on the sky. Numbers are degrees, and a right ascension like "06:45:09" is hours.

        With the `frame` "galactic" or "ecliptic", `ra` and `dec` are its longitude and latitude, and stay as given.
        One Astropy `SkyCoord` may stand for both, and is taken to `frame`. `lon` and `lat` give them back in degrees.

        >>> SpherePoints.from_sky(ra=["06:45:00", 10.5], dec=["-16:45:00", 41])
        SpherePoints(n=2, sky, lat -16.75 to 41, lon 10.5 to 101.25)
        """
        space = Space(2, frame=frame_named(frame, on_the_sky=True))
        latitudes, longitudes = sky_angles(ra, dec, space.frame)
        check_latitudes(latitudes, "dec[{}] is {}, but a declination lies in [-90, 90]: are ra and dec swapped?")
        return cls._of(checked(space, {"dec": latitudes, "ra": longitudes}, weights, counts))

    @classmethod
    def from_trend_plunge(
        cls, *, trend: Numbers, plunge: Numbers, weights: Numbers | None = None, counts: Numbers | None = None
    ) -> Self:
        """Lines, as axes, in degrees. `lon` is the trend, clockwise from north, and `lat` is minus the plunge.

        >>> SpherePoints.from_trend_plunge(trend=[120], plunge=[30])
        SpherePoints(n=1, axial, lat -30 to -30, lon 120 to 120)
        """
        down = to_angles(plunge, "plunge", DEGREE)
        check_latitudes(down, "plunge[{}] is {}, but a plunge lies in [-90, 90]: are trend and plunge swapped?")
        angles = {"plunge": Angles(down.values, -down.unit), "trend": to_angles(trend, "trend", DEGREE)}
        return cls._of(checked(_AXES, angles, weights, counts))

    @classmethod
    def from_strike_dip(
        cls, *, strike: Numbers, dip: Numbers, weights: Numbers | None = None, counts: Numbers | None = None
    ) -> Self:
        """Planes, as the axes of their poles, in degrees. A plane dips to the right of its strike.

        >>> poles = SpherePoints.from_strike_dip(strike=[0], dip=[60])
        >>> poles.trend, poles.plunge
        (array([270.]), array([30.]))
        """
        return cls._of(_poles("strike", to_angles(strike, "strike", DEGREE), HALF_PI, dip, weights, counts))

    @classmethod
    def from_dip_direction(
        cls, *, dip_direction: Numbers, dip: Numbers, weights: Numbers | None = None, counts: Numbers | None = None
    ) -> Self:
        """Planes, as the axes of their poles, in degrees. The strike is the dip direction less 90.

        >>> poles = SpherePoints.from_dip_direction(dip_direction=[90], dip=[60])
        >>> poles.strike, poles.dip
        (array([0.]), array([60.]))
        """
        towards = to_angles(dip_direction, "dip_direction", DEGREE)
        return cls._of(_poles("dip_direction", towards, PI, dip, weights, counts))

    @property
    def frame(self) -> FrameName:
        """What `lat` and `lon` mean: "earth", "icrs", "galactic", "ecliptic", or "local" for planes and lines.

        >>> SpherePoints.from_sky([10], [41], frame="galactic").frame
        'galactic'
        """
        return self._data.space.frame.name

    @property
    def trend(self) -> Floats:
        """Each axis's trend, in degrees from 0 to 360, towards its lower end."""
        return np.asarray((self.lon + 180 * (self.lat > 0)) % 360)

    @property
    def plunge(self) -> Floats:
        """Each axis's plunge, in degrees below the horizontal."""
        return np.abs(self.lat)

    @property
    def strike(self) -> Floats:
        """The strike in degrees, by the right-hand rule, of the plane whose pole each axis is."""
        return (self.trend + 90) % 360

    @property
    def dip(self) -> Floats:
        """That plane's dip, in degrees."""
        return 90 - self.plunge

    @property
    def lat(self) -> Floats:
        """Latitudes in degrees."""
        return self._data.angles[0].degrees()

    @property
    def lon(self) -> Floats:
        """Longitudes in degrees, in the range in which they were given."""
        return self._data.angles[1].degrees()

    def __repr__(self) -> str:
        lat = self.lat
        lon = self.lon
        return self._repr(f"lat {lat.min():g} to {lat.max():g}", f"lon {lon.min():g} to {lon.max():g}")


def _poles(
    name: str, azimuths: Angles, behind: Exact, dip: Numbers, weights: Numbers | None, counts: Numbers | None
) -> Observations:
    """The poles of planes, which trend so far `behind` their azimuths."""
    dips = to_angles(dip, "dip", DEGREE)
    wrong = np.flatnonzero((dips.degrees() < 0) | (dips.degrees() > 90 + 1e-13))
    if len(wrong):
        raise InputError(
            f"dip[{wrong[0]}] is {shown(dips.values[wrong[:1]].exact()[0])}, but a dip lies in [0, 90]: are {name} "
            "and dip swapped?"
        )
    angles = {"dip": replace(dips, offset=-HALF_PI), name: replace(azimuths, offset=azimuths.offset - behind)}
    return checked(_AXES, angles, weights, counts)


class CirclePoints(Points):
    """Points on the circle, in `degrees` or `radians`. Angles are never mirrored: bearings stay bearings.

    With `axial`, each angle stands for its opposite too, as a fault's strike does.

    `weights` say how much each observation matters. `counts` say how many times each row was observed, exactly as if
    it were repeated: a row that counts 0 is left out, and `len` and indices are of the rows that remain.

    >>> CirclePoints(degrees=[359, 1, "10.5"])
    CirclePoints(n=3)
    >>> CirclePoints(degrees=[0, 90, 180, 270], counts=[120, 45, 0, 8])
    CirclePoints(n=173, counted in 3 rows)
    """

    def __init__(
        self,
        *,
        degrees: Numbers | None = None,
        radians: Numbers | None = None,
        weights: Numbers | None = None,
        counts: Numbers | None = None,
        axial: bool = False,
    ) -> None:
        name, values = arguments.exactly_one(degrees=degrees, radians=radians)
        self._data = on_scale(Scale(name), values, weights, axial, counts)

    @classmethod
    def from_period(
        cls, values: Numbers, *, period: Number, weights: Numbers | None = None, counts: Numbers | None = None
    ) -> Self:
        """Periodic values, mapped to 2 pi (share of the period gone) - pi.

        >>> CirclePoints.from_period([6, 12], period=24).degrees
        array([-90.,   0.])
        """
        return cls._of(on_scale(Period(length=period), values, weights, counts=counts))

    @classmethod
    def from_dates(
        cls,
        dates: Day | Many,
        *,
        weights: Numbers | None = None,
        counts: Numbers | None = None,
        dayfirst: bool | None = None,
    ) -> Self:
        """Dates, each placed in its own calendar year of 365 or 366 days.

        A date with no time of day stands at noon, as does a datetime64 column of nothing but midnights.
        Times are taken by the clock as written, whatever their zone. `dayfirst` settles 01/02/2024
        when no other date in the column does.

        >>> CirclePoints.from_dates(["2023-07-02"]).degrees
        array([0.])
        """
        return cls._of(on_scale(Year(), to_dates(dates, dayfirst), weights, counts=counts))

    @classmethod
    def from_times(cls, times: Time | Many, *, weights: Numbers | None = None, counts: Numbers | None = None) -> Self:
        """Times of day: text, `time` objects, timestamps by their own clock, or numbers of hours.

        >>> CirclePoints.from_times(["23:30", "1:00 AM"]).values
        array([23.5,  1. ])
        """
        return cls._of(on_scale(Clock(), times, weights, counts=counts))

    @property
    def values(self) -> Floats:
        """The points in their own unit: hours, days gone of 365, a period's unit, or an angle within one turn."""
        return self._data.space.scale.values(self._data.angles[0])

    @property
    def times(self) -> list[str]:
        """Each point as "HH:MM" on a day of 24 hours, with seconds if any were given."""
        angles = self._data.angles[0]
        hours = Clock().values(angles) % 24
        with_seconds = angles.values.written is not None and bool((np.round(hours * 3600) % 60).any())
        return [clock_text(hour, with_seconds) for hour in hours.tolist()]

    @property
    def degrees(self) -> Floats:
        """The angles in degrees, in the range in which they were given."""
        return self._data.angles[0].degrees()

    @property
    def radians(self) -> Floats:
        """The angles in radians, in the range in which they were given."""
        return self._data.angles[0].floats()

    @property
    def month_days(self) -> list[str]:
        """Each point's day as "MM-DD": its own date, or else its place in a year of 365 days."""
        days = self._data.days
        return list(map(day_at, self.radians) if days is None else map(month_day_text, days))

    def __repr__(self) -> str:
        return self._repr()


def on_scale(
    scale: Scale,
    values: Any,
    weights: Numbers | Column | None,
    axial: bool = False,
    counts: Numbers | Column | None = None,
) -> Observations:
    """The record of points on the circle, from values as that scale writes them."""
    angles, days = scale.parse(values)
    return checked(Space(1, scale).with_axes(axial), {"angle": angles}, weights, counts, days=days)


def observations_of(points: Points) -> Observations:
    """The record behind some points."""
    return points._data  # noqa: SLF001


def points_of(data: Observations) -> SpherePoints | CirclePoints:
    """The points in front of a record."""
    return (CirclePoints if data.dimension == 1 else SpherePoints)._of(data)  # noqa: SLF001


def points_at(locations: Floats, space: Space | None = None) -> SpherePoints | CirclePoints:
    """Points for rows of angles in radians, as their space writes them. An axis is given by its `folded` end."""
    space = space or Space(locations.shape[1])
    locations = space.folded(locations)
    if space.dimension == 1:
        return points_of(checked(space, {"angle": space.scale.angles(locations[:, 0])}, None))
    lon = np.degrees((locations[:, 1] + math.pi) % math.tau - math.pi)
    if space.frame.first_longitude == 0:
        lon %= 360
    points = SpherePoints(lat=90 - np.degrees(locations[:, 0]), lon=lon)
    return points_of(replace(observations_of(points), space=space))
