"""Fits from a Dask DataFrame. Each partition becomes moments where it lies."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, reduce
from operator import add
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from ..core.errors import InputError, import_extra, shown
from ..estimator.classes import CircleKDE, SphereKDE
from ..estimator.fit import FitOptions, read_options
from ..estimator.stream import Tally, fit_chunks
from ..geometry.points.points import Points
from ..io.chunks import Decoded, decoded, excerpt_of, schema_of, warn_of
from ..io.points import KindOptions, TableOptions, split_options
from ..io.schema.options import request_for
from ..io.schema.record import Request, Schema

if TYPE_CHECKING:
    from dask.dataframe import DataFrame

_SAMPLED = 8  # partitions, evenly spread


class DaskOptions(FitOptions, TableOptions, KindOptions, total=False):
    """Those of `fit`, and those of `read` that suit a data frame."""


def _settled(frame: Any, request: Request) -> Schema:
    """From excerpts of some partitions, or of all if those leave any doubt."""
    dask = import_extra("dask", "dask")
    excerpts = [dask.delayed(excerpt_of)(partition, frame.npartitions) for partition in frame.to_delayed()]
    if len(excerpts) > _SAMPLED:
        some = [excerpts[i] for i in np.linspace(0, len(excerpts) - 1, _SAMPLED).astype(int)]
        with contextlib.suppress(InputError):
            schema = schema_of(dask.compute(*some), request)
            if not schema.doubts:
                return schema
    return schema_of(dask.compute(*excerpts), request)


def _add(*parts: Decoded) -> Decoded:
    return reduce(add, parts)


@dataclass
class _Partitions:
    frame: Any
    schema: Schema
    dimension: int
    repeatable: bool = True
    has_warned: bool = False

    def _partitions(self) -> list[Any]:
        """With only the columns that are used, if their names tell them apart."""
        used = {field.name for field in self.schema.fields.values()}
        labels = [label for label in self.frame.columns if str(label) in used]
        can_pick = len(labels) == len(set(labels)) == len(used)
        return list((self.frame[labels] if can_pick else self.frame).to_delayed())

    def total(self, tally: Callable[[Points], Tally]) -> Tally:
        delayed = import_extra("dask", "dask").delayed
        decode = delayed(partial(decoded, schema=self.schema, tally=tally))
        level = [decode(partition, number) for number, partition in enumerate(self._partitions(), 1)]
        while len(level) > 1:  # a tree, so that few sets of moments are alive at once
            level = [delayed(_add)(*level[start : start + 4]) for start in range(0, len(level), 4)]
        found: Decoded = level[0].compute()
        total = found.total(aloud=not self.has_warned)
        self.has_warned = True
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
    counts: str | None = None,
    n: int | None = None,
    **options: Unpack[DaskOptions],
) -> SphereKDE | CircleKDE:
    """`fit` for a Dask DataFrame, on the current scheduler, in memory bounded by a partition.

    The options are `fit`'s, but the bandwidth cannot be chosen from the data, and those of `read` that suit a data
    frame. Columns, units and stand-ins are settled once, as by `read`, from rows of several partitions. Giving `n` or
    a bandwidth saves a pass. The fit equals the in-memory one within rounding, and does not keep its points.

    >>> import dask.dataframe, pandas
    >>> frame = dask.dataframe.from_pandas(pandas.DataFrame({"lat": [10, 20], "lon": [5, 6]}), npartitions=2)
    >>> fit_dask(frame, s=1).n
    2
    """
    if not hasattr(frame, "to_delayed") or not hasattr(frame, "columns"):
        raise InputError(f"a {type(frame).__name__} is not a Dask DataFrame: use fit for points in memory")
    given: dict[str, Any] = dict(options)
    fitting = {name: given.pop(name) for name in FitOptions.__annotations__ if name in given}
    recipe, h, criterion, *_ = read_options(**fitting)
    columns = {"lat": lat, "lon": lon, "degrees": degrees, "radians": radians, "dates": dates}
    columns |= {"weights": weights, "counts": counts}
    unknown = set(given) - set(DaskOptions.__annotations__)
    if unknown:
        raise InputError(f"there is no option {shown(min(unknown))}: give those of fit or read that suit a data frame")
    schema = _settled(frame, request_for(*split_options(columns | given)))
    warn_of(schema)
    return fit_chunks(_Partitions(frame, schema, schema.space.dimension), recipe, h, criterion, n)
