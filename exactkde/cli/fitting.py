"""From a command's options to its fits."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..core import arguments
from ..core.errors import InputError, origin_of, shown, warn
from ..core.progress import stage, track
from ..core.threads import set_threads
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.fit import fit, read_options
from ..geometry.points.points import Points
from ..io.archive import is_archive, load_from
from ..io.tables.source import Source
from .inputs import Options, keep_input

if TYPE_CHECKING:
    from ..io.decode.rows import Rows
    from ..io.schema.record import Reading

Fit = SphereKDE | CircleKDE
_FITTING = ("s", "bandwidth", "bandwidth_km", "kernel", "background", "r", "degree", "neighbors")
_MOST_GROUPS = 1000


def reading_from(options: Options) -> tuple[dict[str, Any], Reading]:
    """The columns that the options name, and how to read them."""
    from ..io.schema.record import AMOUNTS, ROLES, Reading

    roles = {role: options.get(f"{role}_column") for role in ROLES}
    given = {name: options.get(f"{name}_column" if name in AMOUNTS else name) for name in Reading._fields}
    if given["skip_rows"] is not None:
        given["skip_rows"] = arguments.integer(options["skip_rows"], "--skip-rows", 0)
    if given["widths"] is not None:
        given["widths"] = [arguments.integer(width, "each of --widths", 1) for width in options["widths"]]
    return roles, Reading(**{name: value for name, value in given.items() if value is not None})


def smoothing_from(options: Options) -> tuple[dict[str, Any], dict[str, str]]:
    """The checked options of `fit`, and the columns that hold a bandwidth for each point."""
    set_threads(options["threads"])
    given = {name: options[name] for name in _FITTING if options[name] is not None}
    keys = {name: options[f"{name}_column"] for name in ("bandwidth", "bandwidth_km")}
    columns = {name: key for name, key in keys.items() if key is not None}
    if columns and len([*columns, *(name for name in given if name.startswith("bandwidth"))]) > 1:
        raise InputError("there is more than one bandwidth: give one number, or one column")
    # A mistake should not wait for a long read. The fit itself will warn.
    with warnings.catch_warnings(action="ignore"):
        read_options(**given, **{name: [1] for name in columns})  # type: ignore[arg-type]
    return given, columns


def _expected(options: Options) -> str | None:
    """What kind of points the question is about."""
    if options.get("dates") or options.get("labels") == "months":
        return "dates"
    if options.get("times") or options.get("labels") == "clock":
        return "times"
    return "angle" if options.get("arc") or options.get("labels") == "compass" else None


def groups_of(rows: Rows) -> dict[str, Any]:
    """The rows of each value of --by, the largest group first."""
    names, codes = rows.columns["by"].distinct()
    if len(names) > _MOST_GROUPS:
        raise InputError(
            f"{shown(rows.columns['by'].name)} has {len(names):,} different values: choose a column of groups"
        )
    order = np.argsort(-np.bincount(codes), kind="stable")
    return {names[code] or "(blank)": np.flatnonzero(codes == code) for code in order}


def _fit_groups(
    points: Points, groups: dict[str, Any], given: dict[str, Any], sizes: dict[str, Any], needs_all: bool
) -> dict[str, Fit]:
    """With one warning for each cause."""
    fits = {}
    causes: dict[tuple[str, int], dict[str, str]] = {}  # by origin, what each group was first told
    for name, rows in track(groups.items(), "Groups"):
        with warnings.catch_warnings(record=True, action="always") as heard:
            try:
                fits[name] = fit(points[rows], **given, **{key: column[rows] for key, column in sizes.items()})
            except InputError as error:
                if needs_all or not fits:
                    raise type(error)(f"group {shown(name)}: {error}") from None
                warn(f"left out, as {error}")
        for warning in heard:
            causes.setdefault(origin_of(warning), {}).setdefault(name, str(warning.message))
    for texts in causes.values():
        first, *others = texts
        more = f" and {len(others)} more" if others else ""
        warn(f"group {shown(first)}{more}: {texts[first]}")
    return fits


class Fits(NamedTuple):
    """The fits by group, or under "" the only one, and the rows that they were read from unless a fit was loaded."""

    by_group: dict[str, Fit]
    provenance: str | None
    rows: Rows | None
    left_out: int = 0  # groups
    points: Points | None = None  # of all the rows


def fits_from(
    file: str,
    options: Options,
    defaults: Mapping[str, str] | None = None,
    beside: Mapping[str, Any] | None = None,
    most: int | None = None,
) -> Fits:
    """Fit the points in a file, or load the fit that it holds. `defaults` apply if no option says how to smooth.

    Of the groups of --by, only the `most` largest are fitted. With that limit, one that is too small to fit only warns.
    """
    from ..io.points import read_points
    from ..io.schema.record import Reading

    keep_input(file, options.get("output"))
    given, columns = smoothing_from(options)
    roles, reading = reading_from(options)
    source = Source(file, options["encoding"])
    by = {"by": options["by"]} if options.get("by") else {}
    if is_archive(source):
        # The period may be that of --arc.
        is_read = reading._replace(period=None, encoding=None, where=reading.where or None) != Reading()
        if given or columns or by or any(roles.values()) or is_read or any((beside or {}).values()):
            raise InputError(
                f"{source.name} is a saved fit: drop the options for reading and fitting, or give the data"
            )
        return Fits({"": load_from(source)}, None, None)
    points, rows = read_points(source, roles, reading, _expected(options), {**columns, **by, **(beside or {})})
    sizes = {name: rows.sizes(name) for name in columns}
    if not given and not sizes:
        given = dict(defaults or {})
    with stage("Fitting"):
        if not by:
            return Fits({"": fit(points, **given, **sizes)}, points.provenance, rows, points=points)  # type: ignore[call-overload]
        groups = groups_of(rows)
        kept = dict(list(groups.items())[:most])
        by_group = _fit_groups(points, kept, given, sizes, needs_all=most is None)
        return Fits(by_group, points.provenance, rows, len(groups) - len(kept), points)
