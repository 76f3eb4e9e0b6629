"""Which rows pass the filters. A value that reads as a number or a date is compared as one."""

from __future__ import annotations

import numpy as np

from ...core.errors import InputError, shown
from ...core.types import Mask
from ...geometry.spaces.dates import DAY, to_dates
from ..text import cells
from ..text.filters import OPERATORS, Comparison
from .rows import Rows
from .times import moments_of


def _compare_dates(rows: Rows, test: Comparison) -> Mask:
    """A date with no time compares whole days, so that <= includes the last one."""
    present = ~rows.columns[test.role].missing()
    dates = moments_of(rows, test.role, present).dates()
    limit = to_dates([test.value], rows.schema.dayfirst, lambda _: "the filter's date")
    ahead = (dates.days - limit.days).astype(np.float64)
    if ":" in test.value:
        ahead = np.where(ahead == 0, (dates.nanoseconds - limit.nanoseconds) / DAY, ahead)
    present[present] = OPERATORS[test.operator](ahead, 0)
    return present


def _limit(rows: Rows, test: Comparison) -> float | None:
    """The filter's value as a number in the column's unit, or None if it is text."""
    ordered = test.operator[0] in "<>"
    if test.quoted and not ordered:
        return None
    try:
        return float(cells.amount(test.value, rows.schema.fields[test.role].unit, None))
    except InputError as error:
        if not ordered:
            return None
        raise type(error)(
            f"the filter's value {shown(test.value)} is {error}: compare with a number or a date"
        ) from None


def _report_gaps(rows: Rows, role: str, gaps: Mask) -> None:
    """Among dates, a row that fails for a gap in the record would pass for a dry day."""
    column = rows.columns[role]
    of_dates = rows.schema.roles == ("dates",)
    odd = gaps.copy()
    odd[gaps] = ~column.take(np.flatnonzero(gaps)).missing()
    if odd.any() and gaps.all():
        raise column.refusal(int(odd.argmax()), "not a number: quote the filter's value to compare text")
    told = gaps if of_dates else odd
    if told.any():
        texts = column.take(np.concatenate([np.flatnonzero(odd), np.flatnonzero(told)])).distinct()[0]
        examples = ", ".join(shown(text, 20) for text in texts[:3])
        effect = ", as if nothing happened on those days" if of_dates else ""
        rows.caution(
            int(told.sum()),
            f"row(s) hold no number in {shown(column.name)} ({examples}), so the filter leaves them out{effect}",
        )


def _holds(rows: Rows, test: Comparison) -> Mask:
    if test.is_of_dates:
        return _compare_dates(rows, test)
    compare = OPERATORS[test.operator]
    column = rows.columns[test.role]
    limit = _limit(rows, test)
    if limit is None:
        texts, codes = column.distinct()
        return np.asarray(np.array([compare(text.casefold(), test.value.casefold()) for text in texts])[codes])
    values = rows.floats(test.role)
    gaps = np.isnan(values)
    if gaps.any():
        _report_gaps(rows, test.role, gaps)
    if str(column.array.type) == "float":  # a float32 6.1 is the column's way to write 6.1
        values = values.astype(np.float32).astype(np.float64)
        limit = float(np.float32(min(max(limit, -3e38), 3e38)))
    return np.asarray(compare(values, limit) & ~gaps)


def apply_filters(rows: Rows) -> None:
    """Keep the rows that pass every filter."""
    filters = rows.schema.filters
    if not filters:
        return
    keep = np.ones(len(rows), dtype=bool)
    for alternatives in filters:
        keep &= np.any([np.all([_holds(rows, test) for test in tests], axis=0) for tests in alternatives], axis=0)
    if not keep.any():
        rows.leave_out(~keep, "by the filter", None, "no row passes the filter, so the data are empty: loosen it")
    tested = {test.role: rows.columns[test.role] for each in filters for tests in each for test in tests}
    rows.columns = {role: column for role, column in rows.columns.items() if not role.startswith("where ")}
    gone = np.zeros(len(keep), dtype=bool)
    for column in tested.values():
        gaps = column.missing() & ~keep
        rows.leave_out(gaps[~gone], f"with no value in {shown(column.name)} to filter on", None)
        gone |= gaps
    rows.leave_out(~keep[~gone], "by the filter", None)
