"""Doubts about the columns that were not used, judged by their names and by their values."""

from __future__ import annotations

import numpy as np

from ...core.errors import shown
from ...core.types import Floats
from ...geometry.spaces.clock import clock_hours
from ..text import cells, names, times, units
from .kinds import orientation_columns
from .places import REMEDY
from .record import AMOUNTS, ORIENTATIONS, PLACES, Field, option
from .spellings import date_spelling
from .survey import Survey

_TAKEN_AS = {"dates": "seasons", "times": "times of day"}
_NAMED_AS = {
    **dict.fromkeys(("lat", "dec"), "latitudes"),
    **dict.fromkeys(("lon", "ra"), "longitudes"),
    **dict.fromkeys(("magnitude", "kind of magnitude", "rare magnitude"), "magnitudes"),
    **dict.fromkeys(("dip", "plunge"), "slopes"),
    **dict.fromkeys(("angle", "bearing", "dip_direction", "strike", "trend"), "directions"),
}


def _numbers_rows(values: Floats) -> bool:
    return len(values) > 2 and bool((np.diff(values) == 1).all())


def _could_be_coordinates(survey: Survey, index: int) -> bool:
    name = survey.names[index]
    has_other_unit = units.unknown_unit(name) and not (units.stated_unit(name) or units.length_unit(name))
    if names.is_no_position(name) or has_other_unit:
        return False
    values = survey.numbers(index)
    return survey.mostly(index, cells.is_marked_angle) if values is None else not _numbers_rows(values)


def _positions(survey: Survey, role: str, field: Field, spare: list[int]) -> None:
    found = [i for i in spare if _could_be_coordinates(survey, i)]
    marked = [i for i in found if survey.numbers(i) is None]
    both = [i for i in marked if survey.mostly(i, cells.is_position)]
    if both:
        survey.doubts.append(
            f"{shown(field.name)} is taken as {_TAKEN_AS[role]}, and {shown(survey.names[both[0]])} is not used: if it "
            "holds the positions, put latitude and longitude in a column each"
        )
    elif len(found) > 1:
        first, second = (shown(survey.names[i]) for i in list(dict.fromkeys([*marked, *found]))[:2])
        survey.doubts.append(
            f"{shown(field.name)} is taken as {_TAKEN_AS[role]}, and the numbers in {first} and {second} are not "
            f"used: if they are the positions, {REMEDY}"
        )


def _is_like_a_dip(survey: Survey, index: int) -> bool:
    """Under a name that says nothing: with quadrants, or up to 90 and mostly steeper than any wind is fast."""
    if names.says_something(survey.names[index]):
        return False
    values = survey.numbers(index)
    if values is None:
        return survey.mostly(index, cells.has_quadrant)
    return bool(survey.within(index, 0, 90) and np.median(values) > 15 and np.ptp(values) and not _numbers_rows(values))


def _slopes(survey: Survey, field: Field, spare: list[int]) -> None:
    """A dip or a plunge beside a direction."""
    named = [i for role in ("dip", "plunge", "inclination") for i in survey.filled(role) if i in spare]
    beside = [i for i in spare if abs(i - field.index) == 1 and not names.is_of_travel(field.name)]
    found = named or [i for i in beside if _is_like_a_dip(survey, i)]
    if found:
        survey.doubts.append(
            f"the points are the directions in {shown(field.name)} alone, and {shown(survey.names[found[0]])} is not "
            f"used: if it is their dip or plunge, name both, with {option('dip_direction')} or strike= and dip=, or "
            "with trend= and plunge=; or else give degrees="
        )


def _orientations(survey: Survey, roles: tuple[str, ...], spare: list[int]) -> None:
    """A second kind of orientation. Beside places, planes and lines are only what was seen there."""
    for pair in ORIENTATIONS:
        if roles == PLACES and pair[0] != "declination":
            continue
        found = [[i for i in orientation_columns(survey, role) if i in spare] for role in pair]
        if all(found):
            first, second = (shown(survey.names[each[0]]) for each in found)
            keywords = f"{pair[0]}= and {pair[1]}="
            if pair[0] == "declination":
                keywords = "trend=, plunge= and axial=False"
            survey.doubts.append(
                f"the {pair[0].replace('_', ' ')} in {first} and the {pair[1]} in {second} are not used: to fit "
                f"those, give {keywords}; or else name the columns of the points"
            )
            return


def _is_a_histogram(survey: Survey, role: str, field: Field) -> bool:
    """Whether each row is a bin: the values are all different, evenly spaced, and on the circle."""
    texts = survey.table.seen(field.index, 400)
    if role == "dates" or not 4 <= len(texts) == len(survey.table.sample) or len(texts) != len(set(texts)):
        return False
    if all(map(cells.is_compass_point, texts)):
        return len(texts) in (4, 8, 16, 32)
    if all(map(cells.is_number, texts)):
        values = [float(text.replace(",", ".")) for text in texts]
    elif all(map(times.is_clock, texts)):
        values = [float(clock_hours(text) or 0) for text in texts]
    else:
        return False
    steps = np.diff(np.sort(values))
    return bool(np.ptp(steps) <= 1e-6 * steps.max())


def _holds_counts(survey: Survey, index: int) -> bool:
    """Whole numbers, not all 1, that do not just number the rows."""
    texts = survey.table.seen(index)
    if not texts or not all(map(cells.is_number, texts)):
        return False
    values = np.array([float(text.replace(",", ".")) for text in texts])
    numbers_rows = _numbers_rows(values) or (len(values) > 8 and (np.diff(values) > 0).all())
    is_whole = np.isfinite(values).all() and values.min() >= 0 and not (values % 1).any()
    return bool(is_whole and (values != 1).any() and not numbers_rows)


def count_column(survey: Survey, roles: tuple[str, ...], field: Field, spare: list[int]) -> int | None:
    """The column that may say how many points each row stands for."""
    if roles[0] == "declination":  # N is then the number of specimens behind a site's mean, which counts once
        return None
    found = [i for i in spare if names.is_count(survey.names[i], loosely=len(roles) == 1)]
    if not found and len(roles) == 1 and _is_a_histogram(survey, roles[0], field):
        found = [i for i in spare if not names.says_something(survey.names[i])]
    return next((i for i in found if _holds_counts(survey, i)), None)


def doubt_unused(survey: Survey, roles: tuple[str, ...], fields: dict[str, Field], is_guessed: bool) -> None:
    """Name each unused column that could change the answer. Only counts can if the user chose the columns."""
    first = fields[roles[0]]
    used = {field.index for field in fields.values()}
    spare = [i for i in survey.columns if i not in used]
    if is_guessed:
        if roles[0] in _TAKEN_AS:
            _positions(survey, roles[0], first, spare)
        if roles[0] == "angle":
            _slopes(survey, first, spare)
        _orientations(survey, roles, spare)
    filtered = [field.index for role, field in fields.items() if role.startswith("where ")]
    has_amounts = any(role in fields for role in AMOUNTS)
    counts = None if has_amounts else count_column(survey, roles, first, [*spare, *filtered])
    if counts is not None:
        survey.doubts.append(
            f"{shown(survey.names[counts])} may hold counts, and is not used, so each row is one point: to count "
            f"them, give {option('counts')}"
        )


def looks_like(survey: Survey, index: int) -> str | None:
    """What a column that is not used seems to hold, for people."""
    name = survey.names[index]
    if date_spelling(survey, index, is_named=names.has_role(name, "date")):
        return "dates"
    if survey.mostly(index, times.is_clock) and not names.is_no_clock(name):
        return "times of day"
    if names.is_count(name, loosely=False):
        return "counts"
    return next((what for role, what in _NAMED_AS.items() if names.has_role(name, role)), None)
