"""Coordinates that are spread over several columns: degrees, minutes, seconds and a hemisphere."""

from __future__ import annotations

import re
from typing import NamedTuple

from ...core.errors import shown
from ..tables.table import Table
from ..text import cells, names
from .record import Basis, Field, part_role
from .survey import Survey

_SIDE_WORDS = {"ns", "sn", "ew", "we", "hem", "hemi", "hemisphere", "sign"}
_FRACTIONS = (r"(?:arc)?min(?:ute)?s?|mn|m|'", r"(?:arc)?sec(?:ond)?s?|s|\"")


class Parts(NamedTuple):
    """The columns that complete a coordinate. An `unsure` hemisphere is a column that only looks like one."""

    fractions: tuple[int, ...] = ()  # the minutes, and perhaps the seconds
    side: int | None = None
    unsure: bool = False

    @property
    def columns(self) -> list[int]:
        """All of them."""
        return [*self.fractions, *([] if self.side is None else [self.side])]


def _letters(table: Table, index: int) -> set[str]:
    seen = {row[index].lower() for row in table.sample if index < len(row)}
    return seen - (cells.MISSING - {"-"})


def _looks_like_sides(table: Table, index: int, axis: str) -> bool:
    letters = _letters(table, index) if 0 <= index < len(table.names) else set()
    if letters <= {"+", "-"}:  # a dash also marks what is missing
        return "+" in letters or (bool(letters) and names.mentions(table.names[index], axis))
    return letters <= set(cells.SIDES[axis])


def _side(table: Table, first: int, last: int, axis: str) -> tuple[int | None, bool]:
    """The column of hemispheres for the coordinate in columns `first` to `last`, and whether that is unsure."""
    other = "lon" if axis == "lat" else "lat"
    found = []
    for index, name in enumerate(table.names):
        if not _looks_like_sides(table, index, axis) or names.mentions(name, other):
            continue
        letters = _letters(table, index)
        words = set(names.words(name))
        named = names.mentions(name, axis) or bool(words & _SIDE_WORDS) or {"n", "s"} <= words or {"e", "w"} <= words
        paired = any(_looks_like_sides(table, index + step, other) for step in (-1, 1))
        both = len({cells.SIDES[axis][letter] for letter in letters}) == 2 and not names.has_role(name, "angle")
        beside = first - 1 <= index <= last + 1
        if letters <= {"+", "-"} and not (named and beside):
            continue
        sure = named or first < index <= last + 1 or paired or (both and beside)
        found.append((not named, not sure, abs(index - last - 0.5), index))
    return (min(found)[3], min(found)[1]) if found else (None, False)


def _fraction(table: Table, after: int, axis: str, spelling: str) -> int | None:
    """The minutes or seconds that go with a column of whole numbers: the next column, or one named for the axis."""
    whole = list(map(cells.tidy, table.seen(after)))
    if not whole or not all(re.fullmatch(r"[^.,]*[0-9]([.,]0*)?\D*", each) for each in whole):
        return None
    following = after + 1 + _looks_like_sides(table, after + 1, axis)
    for index, name in sorted(enumerate(table.names), key=lambda column: column[0] != following):
        tail = re.sub(r"[ _.0-9()\[\]]", "", name.lower())
        is_named = names.mentions(name, axis) and re.search(rf"(?:{spelling})$", tail)
        is_next = index == following and (not tail or tail.startswith("unnamed") or re.fullmatch(spelling, tail))
        numbers = [each for each in map(cells.tidy, table.seen(index)) if cells.is_number(each)]
        fits = 2 * sum(abs(float(each.replace(",", "."))) <= 60 for each in numbers) > len(table.seen(index))
        if index != after and (is_named or is_next) and fits:
            return index
    return None


def companions(table: Table, index: int, axis: str) -> Parts:
    """What else belongs to the latitudes ("lat") or longitudes ("lon") in a column."""
    fractions: list[int] = []
    for spelling in _FRACTIONS if table.has_header else ():
        found = _fraction(table, [index, *fractions][-1], axis, spelling)
        if found in (None, index):
            break
        fractions.append(found or 0)
    return Parts(tuple(fractions), *_side(table, index, max([index, *fractions]), axis))


def _paired(survey: Survey, lat: int, lon: int) -> dict[str, Parts]:
    """The parts of both. Minutes that are not named for their axis count only if both coordinates have them."""
    table = survey.table
    parts = {"lat": companions(table, lat, "lat"), "lon": companions(table, lon, "lon")}
    if all(each.fractions for each in parts.values()):
        return parts
    for axis, each in parts.items():
        if each.fractions and not names.mentions(table.names[each.fractions[0]], axis):
            parts[axis] = each._replace(fractions=())
    spare = [name for name in table.names if re.fullmatch(r"min(ute)?s?", name.strip().lower())]
    are_whole = not any(re.search("[.,]", text) for text in table.seen(lat))
    if len(spare) > 1 and are_whole and not any(each.fractions for each in parts.values()):
        survey.doubts.append(
            f"the degrees are whole, and the minutes in {shown(spare[0])} are not used: put each after its degrees"
        )
    return parts


def _doubt_side(survey: Survey, degrees: Field, side: int, axis: str) -> None:
    fetched = survey.table.cells([degrees.index, side])
    is_backward = any(cells.SIDES[axis].get(letter.lower()) == -1 for letter in fetched[side].distinct()[0])
    if is_backward and not fetched[degrees.index].matching("-").any():
        survey.doubts.append(
            f"column {shown(survey.names[side])} may hold the hemispheres of {shown(degrees.name)}, but was not "
            'used: if it does, name it "hemisphere"'
        )


def _doubt_letter_o(survey: Survey, longitudes: Field) -> None:
    """It is east in German, and west in French and Spanish."""
    for index, name in enumerate(survey.names):
        letters = _letters(survey.table, index)
        is_near = -1 <= index - longitudes.index <= 3  # past the minutes and the seconds
        if "o" in letters and letters <= set("oew") and (is_near or _SIDE_WORDS & set(names.words(name))):
            survey.doubts.append(
                f"column {shown(name)} may hold the hemispheres of {shown(longitudes.name)}, but was not used, as O "
                "can be east or west: if it does, write them as E and W"
            )


def coordinate_parts(survey: Survey, fields: dict[str, Field]) -> dict[str, Field]:
    """The minutes, seconds and hemispheres of the fields "lat" and "lon"."""
    found = {}
    for axis, (fractions, side, unsure) in _paired(survey, fields["lat"].index, fields["lon"].index).items():
        for part, index in zip(("minutes", "seconds"), fractions, strict=False):
            found[part_role(axis, part)] = survey.field(index)
        if side is not None and unsure:
            _doubt_side(survey, fields[axis], side, axis)
        elif side is not None:
            found[part_role(axis, "hemisphere")] = survey.field(side, Basis.VALUES)
    if part_role("lon", "hemisphere") not in found:
        _doubt_letter_o(survey, fields["lon"])
    return found
