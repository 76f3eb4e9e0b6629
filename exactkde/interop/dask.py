"""Fits from a Dask DataFrame. Each partition becomes moments where it lies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from ..core.errors import InputError, import_extra, shown
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.fit import FitOptions, read_options
from ..estimator.stream import Tally, fit_chunks
from ..geometry.points.points import CirclePoints, Points, SpherePoints
from ..io.schema.choose import position_columns
from ..io.tables.table import Table
from ..io.text.units import stated_unit

if TYPE_CHECKING:
    from dask.dataframe import DataFrame


def _tally(partition: Any, columns: dict[str, Any], tally: Callable[[Points], Tally]) -> Tally | None:
    if not len(partition):
        return None
    data = {role: partition[name] for role, name in columns.items()}
    if "lat" in data:
        return tally(SpherePoints(**data))
    return tally(CirclePoints.from_dates(**data) if "dates" in data else CirclePoints(**data))


def _add(*tallies: Tally | None) -> Tally | None:
    present = [tally for tally in tallies if tally is not None]
    return sum(present[1:], present[0]) if present else None


@dataclass(frozen=True)
class _Partitions:
    frame: Any
    columns: dict[str, Any]
    dimension: int
    repeatable: bool = True

    def total(self, tally: Callable[[Points], Tally]) -> Tally:
        delayed = import_extra("dask", "dask").delayed
        partitions = self.frame[list(self.columns.values())].to_delayed()
        level = [delayed(_tally)(partition, self.columns, tally) for partition in partitions]
        while len(level) > 1:  # a tree, so that few sets of moments are alive at once
            level = [delayed(_add)(*level[start : start + 4]) for start in range(0, len(level), 4)]
        total: Tally | None = level[0].compute()
        if total is None:
            raise InputError("the data are empty: give a DataFrame with at least one row")
        return total


def fit_dask(
    frame: DataFrame,
    *,
    lat: str | None = None,
    lon: str | None = None,
    degrees: str | None = None,
    radians: str | None = None,
    dates: str | None = None,
    weights: str | None = None,
    n: int | None = None,
    **options: Unpack[FitOptions],
) -> SphereKDE | CircleKDE:
    """`fit` for a Dask DataFrame, on the current scheduler, in memory bounded by a partition.

    Columns are found by name, or named as for `read`. The other options are `fit`'s, but the bandwidth
    cannot be chosen from the data. Giving `n` or a bandwidth saves a pass. The fit equals the in-memory
    one within rounding, and does not keep its points.

    >>> import dask.dataframe, pandas
    >>> frame = dask.dataframe.from_pandas(pandas.DataFrame({"lat": [10, 20], "lon": [5, 6]}), npartitions=2)
    >>> fit_dask(frame, s=1).n
    2
    """
    if not hasattr(frame, "to_delayed") or not hasattr(frame, "columns"):
        raise InputError(f"a {type(frame).__name__} is not a Dask DataFrame: use fit for points in memory")
    recipe, h, criterion, *_ = read_options(**options)
    table = Table.of_rows(list(map(str, frame.columns)), [], str)
    roles = {"lat": lat, "lon": lon, "degrees": degrees, "radians": radians, "dates": dates}
    found = position_columns(table, {role: key for role, key in roles.items() if key is not None}, None).columns
    if "angle" in found:
        unit = stated_unit(table.names[found["angle"]]) or ""
        if unit not in ("degrees", "radians"):
            raise InputError(
                f"{shown(table.names[found['angle']])} may be degrees or radians: name it with either keyword"
            )
        found = {unit: found["angle"]}
    elif "lat" in found and (other := {stated_unit(table.names[i]) for i in found.values()} - {None, "degrees"}):
        raise InputError(f"the coordinates are labelled as {other.pop()}: convert them to degrees")
    elif not set(found) <= set(roles):
        raise InputError(f"chunks cannot be fitted by {' and '.join(found)}: name other columns, or use read and fit")
    if weights is not None:
        found["weights"] = table.index(weights)
    columns = {role: frame.columns[i] for role, i in found.items()}
    return fit_chunks(_Partitions(frame, columns, 2 if "lat" in columns else 1), recipe, h, criterion, n)
