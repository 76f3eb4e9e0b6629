"""Texts so long, or so many, that a pattern slower than linear would run into the timeout."""

import io

import pytest

import exactkde as ek
from exactkde.geometry.spaces.clock import clock_hours
from exactkde.io.formats import aligned, zmap
from exactkde.io.formats.events import Event, event_tables
from exactkde.io.text import cells
from exactkde.io.text.filters import parse_filter

DIGITS = "1" * 10**6


def test_lines_of_numbers_are_no_times():
    line = "1.1," * 24 + "x"
    assert not any(clock_hours(line) for _ in range(50_000))
    assert clock_hours(f"{line[:80]} 6:30 pm").rational == 18.5


def test_a_run_of_digits_that_ends_in_a_letter_is_no_number():
    assert not zmap._fits([f"{DIGITS}x"] * 10)
    origin = {"id": "", "time": "", "latitude": "1", "longitude": "2", "depth": f"{DIGITS}x"}
    (table,) = event_tables([Event({}, [origin], [], "", "")], "QuakeML")
    assert table.seen(table.index("depth")) == [f"{DIGITS}x"]
    assert cells.tidy(f"({DIGITS}x)") == f"({DIGITS}x)"
    with pytest.raises(ek.InputError, match="column 'start'"):
        ek.read_regions(io.StringIO(f'[{{"start": "{DIGITS}x", "end": "2"}}]'))


def test_spaces_in_a_filter():
    value = "a" + " " * 1900 + "b"
    assert parse_filter(f"type=={value}  or mag>1")[0][0].value == value


def test_a_header_of_many_words():
    count = 60_000
    words = [(3 * i, 3 * i + 1) for i in range(count)]
    fields = [aligned._Field(*word, [i]) for i, word in enumerate(words)]
    header = [f"c{i}" for i in range(count)]
    assert aligned._named(header, words, fields) == header
