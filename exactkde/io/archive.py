"""Saved fits: a zip archive of a JSON header and raw arrays, with no pickle. docs/files.md has the format."""

from __future__ import annotations

import json
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np

from ..core import arguments
from ..core.column import Column
from ..core.errors import InputError, LimitError, shown
from ..core.exact import PI, TURN, Exact, to_exact
from ..core.types import Array, File, FilePath
from ..estimator.classes import CircleKDE, SphereKDE, kde_of
from ..estimator.estimate import estimate_from, estimate_of
from ..estimator.kde import KDE
from ..fast.series.moments import HARMONICS
from ..geometry.points.checks import checked
from ..geometry.points.observations import Observations
from ..geometry.points.points import Points, observations_of, points_of
from ..geometry.spaces.angles import UNITS, Angles
from ..geometry.spaces.frames import EARTH, ICRS, UNSTATED_SKY, frame_named
from ..geometry.spaces.scales import SCALES, Period, Scale, Year
from ..geometry.spaces.space import Space
from ..kernels import KERNELS
from ..kernels.butterworth import Butterworth
from ..kernels.model import Model, Smoothing
from ..kernels.recipe import Recipe
from ..kernels.symbol import OwnSymbol
from ..kernels.vmf import VonMisesFisher
from ..selection.search import BandwidthSelection
from .tables.source import Source
from .write.output import atomic

FORMAT = "exactkde-fit"
VERSION = 3
_FIRST_KERNELS = (Butterworth, VonMisesFisher, OwnSymbol)  # all that version 1 knows
_HEADER = "exactkde.json"
_SKY = "sky"  # the kind of scale that stands for every frame of the sky
_ANGLES = {1: ("angle",), 2: ("lat", "lon")}


def is_archive(source: Source) -> bool:
    """Whether a file starts as a saved fit does."""
    return source.head.startswith(b"PK\x03\x04") and source.head[30:].startswith(_HEADER.encode())


def _text(number: Any) -> str | None:
    return None if number is None else str(to_exact(number))


def _raw(array: Array) -> bytes:
    return array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def _column_members(stem: str, column: Angles | Column) -> tuple[dict[str, str], dict[str, bytes]]:
    """What the header says of a column, and its members."""
    values = column.values if isinstance(column, Angles) else column
    members = {f"{stem}.f8": _raw(values.floats)}
    if values.written is not None:
        texts = (item if isinstance(item, str) else str(to_exact(item)) for item in values.written.tolist())
        members[f"{stem}.txt"] = "\n".join(texts).encode()
    return {"unit": str(column.unit), "offset": str(column.offset)} if isinstance(column, Angles) else {}, members


def _point_members(data: Observations) -> tuple[dict[str, Any], dict[str, bytes]]:
    columns: dict[str, Angles | Column] = dict(zip(_ANGLES[data.dimension], data.angles, strict=True))
    columns |= zip("xyz", data.vectors, strict=False)
    if data.given_weights is not None:
        columns["weights"] = data.given_weights
    described: dict[str, dict[str, str]] = {}
    members: dict[str, bytes] = {}
    for name, column in columns.items():
        described[name], more = _column_members(f"points/{name}", column)
        members |= more
    if data.days is not None:
        described["day"] = {}
        members["points/day.i8"] = _raw(data.days)
    if data.counts is not None:
        described["counts"] = {}
        members["points/counts.i8"] = _raw(data.counts)
    return described, members


def _describe_space(header: dict[str, Any], space: Space) -> None:
    """Add what the header does not yet imply of the space, with the least version that holds it."""
    scale = space.scale
    has_days = "day" in (header["points"] or ())
    implied = Space(space.dimension, Year() if has_days else Scale())
    if space == implied and scale.unit == "degrees":
        return
    kind = _SKY if space.frame.is_sky else scale.name
    header["scale"] = {"kind": kind, "unit": scale.unit, "period": _text(scale.stated_period), "axial": space.axial}
    if space != Space(space.dimension):  # version 1 holds all that matters of radians
        header["version"] = 2
    if space.frame == UNSTATED_SKY:
        return
    loses_frame = space.frame.name != _space(header).frame.name
    if loses_frame:
        header["version"] = 3
    if loses_frame or space.frame == ICRS:
        header["scale"]["frame"] = space.frame.name


def save(kde: SphereKDE | CircleKDE, path: FilePath) -> None:
    """Write a fit, with its points as they were written, to one file. An interrupted write changes nothing.

    >>> import exactkde as ek, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(ek.fit(ek.CirclePoints(degrees=[10, 20]), s=1), pathlib.Path(folder, "two.ekde"))
    ...     load(pathlib.Path(folder, "two.ekde")).n
    2
    """
    if not isinstance(kde, KDE):
        raise InputError(f"{shown(kde)} is not a fit: call save(kde, path), or use export for a grid")
    estimate = estimate_of(kde)
    selection = kde.selection
    smoothing = estimate.smoothing
    columns, members = (None, {}) if estimate.kept is None else _point_members(observations_of(estimate.kept))
    if smoothing.multipliers is not None and estimate.harmonics is not None:
        series = _raw(estimate.harmonics.coefficients)
        members |= {"multipliers.f8": _raw(smoothing.multipliers), "coefficients.c16": series}
    header: dict[str, Any] = {
        "format": FORMAT,
        "version": 1,
        "dimension": smoothing.dimension,
        "n": kde.n,
        "kernel": kde.kernel,
        "r": kde.r,
        "s": _text(smoothing.s),
        "degree": kde.degree,
        "bandwidth": kde.bandwidth,
        "exact_bandwidth": _text(smoothing.exact_bandwidth),
        "background": _text(smoothing.background),
        "points": columns,
        "selection": selection
        and {
            "criterion": selection.criterion,
            "bandwidths": selection.bandwidths.tolist(),
            "scores": selection.scores.tolist(),
            **({"step": selection.step} if selection.step else {}),
        },
    }
    if smoothing.degree is None or smoothing.own is not None or type(smoothing.kernel) not in _FIRST_KERNELS:
        own, more = (None, {}) if smoothing.own is None else _column_members("bandwidths", smoothing.own)
        header |= {"version": 2, "neighbors": smoothing.neighbors, "bandwidths": own}
        members |= more
    _describe_space(header, estimate.space)
    if columns is not None and "counts" in columns:
        header |= {"version": 3, "rows": len(estimate.points)}
    with atomic(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        for name, data in {_HEADER: json.dumps(header, indent=1).encode(), **members}.items():
            archive.writestr(zipfile.ZipInfo(name), data)  # a fixed date, so equal fits give equal files


def _array(archive: zipfile.ZipFile, name: str, length: int) -> Array:
    array = np.frombuffer(archive.read(name), dtype="<" + name.rpartition(".")[2])
    if len(array) != length or not np.isfinite(array).all():
        raise ValueError(f"{name} has the wrong length, or is not finite")
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _column(archive: zipfile.ZipFile, stem: str, count: int) -> Column:
    written = None
    if f"{stem}.txt" in archive.namelist():
        written = np.array(archive.read(f"{stem}.txt").decode().split("\n"), dtype=object).reshape(count)
    return Column(_array(archive, f"{stem}.f8", count), written)


def _angles(archive: zipfile.ZipFile, stem: str, count: int, described: dict[str, str]) -> Angles:
    return Angles(_column(archive, stem, count), to_exact(described["unit"]), to_exact(described["offset"]))


def _implied_scale(columns: dict[str, Any]) -> Scale:
    """In version 1, the columns show what they can of the scale."""
    if "day" in columns:
        return Year()
    if to_exact(columns.get("angle", {}).get("offset", 0)) != -PI:
        return Scale()
    step = to_exact(columns["angle"]["unit"])
    return Period(length=Exact(2 / step.pi) if step.pi else TURN / step.rational)


def _space(header: dict[str, Any]) -> Space:
    described = header.get("scale")
    if not described:
        return Space(header["dimension"], _implied_scale(header["points"] or {}))
    name = arguments.choice(described["kind"], "scale", [*SCALES, _SKY])
    period = {} if described["period"] is None else {"length": arguments.positive(described["period"], "period")}
    scale = SCALES.get(name, Scale)(arguments.choice(described["unit"], "unit", UNITS), **period)
    space = Space(header["dimension"], scale, UNSTATED_SKY if name == _SKY else EARTH).with_axes(described["axial"])
    return replace(space, frame=frame_named(described["frame"])) if "frame" in described else space


def _rows(header: dict[str, Any]) -> int:
    return arguments.integer(header.get("rows", header["n"]), "the number of rows", 1)


def _points(archive: zipfile.ZipFile, header: dict[str, Any], space: Space) -> Points:
    count = _rows(header)
    described = header["points"]
    angles = {name: _angles(archive, f"points/{name}", count, described[name]) for name in _ANGLES[header["dimension"]]}
    weights = _column(archive, "points/weights", count) if "weights" in described else None
    vectors = tuple(_column(archive, f"points/{axis}", count) for axis in "xyz" if axis in described)
    days = _array(archive, "points/day.i8", count) if "day" in described else None
    counts = _array(archive, "points/counts.i8", count) if "counts" in described else None
    data = checked(space, angles, weights, counts, vectors=vectors, days=days)
    if len(data) != count or data.size != header["n"]:
        raise ValueError("the counts are not all positive, or do not add up to n")
    return points_of(data)


def _smoothing(archive: zipfile.ZipFile, header: dict[str, Any], space: Space) -> Smoothing:
    kernels = {**KERNELS, OwnSymbol.name: OwnSymbol()}
    recipe = Recipe.checked(next(iter(KERNELS)), header["s"], header["r"], header["degree"], header["background"])
    recipe = replace(recipe, kernel=kernels[arguments.choice(header["kernel"], "kernel", kernels)])
    kernel = recipe.kernel_on(header["dimension"])
    h = float(arguments.positive(header["bandwidth"], "h"))
    exact = None if header["exact_bandwidth"] is None else arguments.positive(header["exact_bandwidth"], "h")
    if (exact is None and recipe.s is None) or kernel.r != recipe.r:
        raise ValueError("the kernel is not fully described")
    multipliers = None if recipe.degree is None else _array(archive, "multipliers.f8", recipe.degree + 1)
    rows = _rows(header) * space.ends
    own = _angles(archive, "bandwidths", rows, header["bandwidths"]) if header.get("bandwidths") else None
    if own is not None and own.floats().min() <= 0:
        raise ValueError("a bandwidth is not positive")
    neighbors = header.get("neighbors") and arguments.integer(header["neighbors"], "neighbors", 1)
    return Smoothing(kernel, recipe.s, exact, h, recipe.background, multipliers, own, neighbors)


def _fit(archive: zipfile.ZipFile, header: dict[str, Any]) -> SphereKDE | CircleKDE:
    space = _space(header)
    smoothing = _smoothing(archive, header, space)
    series = None
    degree = smoothing.degree
    if degree is not None:
        size = degree + 1 if smoothing.dimension == 1 else (degree + 1) * (degree + 2) // 2
        series = HARMONICS[smoothing.dimension](_array(archive, "coefficients.c16", size), degree)
    search = header["selection"]
    selection = search and BandwidthSelection(
        search["criterion"],
        np.array(search["bandwidths"], dtype=np.float64),
        np.array(search["scores"], dtype=np.float64),
        float(search.get("step", 0)),
    )
    points = None if header["points"] is None else _points(archive, header, space)
    model = Model(smoothing, arguments.integer(header["n"], "n", 1), points, space)
    return kde_of(estimate_from(model, series, selection))


def load(path: File) -> SphereKDE | CircleKDE:
    """Read a fit that `save` wrote. It gives the same floats and the same certified digits.

    >>> import io
    >>> load(io.BytesIO(b"lat,lon"))
    Traceback (most recent call last):
    exactkde.core.errors.InputError: the input is not a saved exactkde fit: use read for data files
    """
    return load_from(Source(path))


def load_from(source: Source) -> SphereKDE | CircleKDE:
    """`load`, for a source that is open."""
    foreign = InputError(f"{source.name} is not a saved exactkde fit: use read for data files")
    if not source.head.startswith(b"PK"):
        raise foreign
    with source.zip() as archive:
        if _HEADER not in archive.namelist():
            raise foreign
        try:
            header = json.loads(archive.read(_HEADER))
            newer = header["format"] == FORMAT and header["version"] > VERSION
            if header["format"] == FORMAT and not newer:
                return _fit(archive, header)
        except LimitError:
            raise
        except (KeyError, TypeError, ValueError, AttributeError, RuntimeError, ZeroDivisionError) as error:
            raise InputError(f"{source.name} is a damaged fit ({shown(error)}): fit and save it again") from error
    if newer:
        raise InputError(
            f"{source.name} has format version {shown(header['version'])}, newer than this release's "
            f"{VERSION}: upgrade exactkde"
        )
    raise foreign
