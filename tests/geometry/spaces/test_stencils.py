"""Columns of dates and times, against Python's own calendar."""

import datetime as dt
import random
from fractions import Fraction

import pytest

import exactkde as ek
from exactkde.geometry.spaces.clock import to_hours
from exactkde.geometry.spaces.dates import to_dates

RNG = random.Random(0)
MOMENTS = [dt.datetime(1890, 1, 1) + dt.timedelta(microseconds=RNG.randrange(4 * 10**15)) for _ in range(300)]
FORMS = ["{0:%Y-%m-%dT%H:%M:%S.%f}Z", "{0.day}/{0.month}/{0.year} {0.hour}:{0:%M:%S.%f}", "{0:%d %b %Y %H:%M:%S.%f}"]
TEXTS = [RNG.choice(FORMS).format(moment) for moment in MOMENTS]
GONE = [(moment - dt.datetime.combine(moment, dt.time())) // dt.timedelta(microseconds=1) for moment in MOMENTS]


def test_dates_in_mixed_spellings():
    days, nanoseconds = to_dates(TEXTS)
    assert days.tolist() == [moment.date() for moment in MOMENTS]
    assert nanoseconds.tolist() == [1000 * gone for gone in GONE]


def test_times_in_mixed_spellings():
    hours = [Fraction(gone, 3600 * 10**6) for gone in GONE]
    column = to_hours(TEXTS)
    assert [value.rational for value in column.exact()] == hours
    assert column.floats.tolist() == list(map(float, hours))


@pytest.mark.parametrize("text", ["1900-02-29", "2020-13-01", "2020-01-00", "0000-01-01", "2020-01-01 24:00"])
def test_a_date_that_does_not_exist_is_named(text):
    with pytest.raises(ek.InputError, match=rf"dates\[1\] is '{text}'"):
        to_dates(["2000-02-29", text])
