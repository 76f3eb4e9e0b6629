"""Which columns hold latitude and longitude, and in which frame. A pair never mixes two."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from ...core.errors import InputError, shown
from ...geometry.spaces.frames import EARTH, ECLIPTIC, GALACTIC, ICRS, Frame
from ..tables.table import NoSuchColumnError
from ..text import cells, names
from .parts import companions
from .record import PLACES, Basis, Field
from .survey import Survey

REMEDY = (
    "choose columns by name, or by position from 1, with lat= and lon=, or degrees=, dates= and so on "
    "(--lat-column and --lon-column, or --degrees-column)"
)
_FRAME_WORDS = {GALACTIC: {"glon", "glat", "galactic", "gal"}, ECLIPTIC: {"elon", "elat", "ecliptic", "ecl"}}
# Where a file has several frames, the first of these kinds of name is taken.
_SPELLED_OUT, _EQUATORIAL, _ABBREVIATED, _SYMBOLS = range(4)
_DECLARED = {"lat": (EARTH, "lat"), "lon": (EARTH, "lon"), "dec": (ICRS, "lat"), "ra": (ICRS, "lon")}
_DECLARED |= {"glat": (GALACTIC, "lat"), "glon": (GALACTIC, "lon")}
_SHORT_NAMES = (  # whole names of the latitude and the longitude, which count only together
    (ECLIPTIC, _ABBREVIATED, "ecl?lat|elat|ecl(iptic)?(b|beta)", "ecl?long?|elong?|ecl(iptic)?(l|lambda)"),
    (GALACTIC, _ABBREVIATED, "gal(actic)?(b|lat)|bgal|bii|gb", "gal(actic)?(l|long?)|lgal|lii|gl"),
    (GALACTIC, _SYMBOLS, "b", "l"),
    (ECLIPTIC, _SYMBOLS, "beta|β", "lambda|λ"),
)
_FRACTION_WORDS = {"min", "minutes", "sec", "seconds", "m", "s"}


class _Candidate(NamedTuple):
    column: int
    axis: str
    frame: Frame
    rank: int
    is_plain: bool = True  # whether its name has no prefix, as "usa_lat" has


class Places(NamedTuple):
    """The fields of "lat" and "lon", and their frame."""

    fields: dict[str, Field]
    frame: Frame


def _frame_of_words(name: str) -> Frame:
    return next((frame for frame, words in _FRAME_WORDS.items() if words & set(names.bare(name))), EARTH)


def _by_name(survey: Survey) -> Iterator[_Candidate]:
    for index, name in enumerate(survey.names):
        for axis, equatorial in (("lat", "dec"), ("lon", "ra")):
            if names.has_role(name, axis):
                yield _Candidate(index, axis, _frame_of_words(name), _SPELLED_OUT, names.is_plain(name, axis))
            elif names.has_role(name, equatorial):
                yield _Candidate(index, axis, ICRS, _EQUATORIAL)
    for dec, ra in names.pairs(survey.names, "dec", "ra"):
        if survey.mostly(dec, cells.is_value) and survey.mostly(ra, cells.is_value):
            yield _Candidate(dec, "lat", ICRS, _EQUATORIAL, False)
            yield _Candidate(ra, "lon", ICRS, _EQUATORIAL, False)
    whole = ["".join(names.bare(name)).removesuffix("deg") for name in survey.names]
    for frame, rank, lat, lon in _SHORT_NAMES:
        lats = [i for i in survey.columns if re.fullmatch(lat, whole[i]) and survey.within(i, -90, 90)]
        lons = [i for i in survey.columns if re.fullmatch(lon, whole[i]) and survey.within(i, -180, 360)]
        if lats and lons:
            yield _Candidate(lats[0], "lat", frame, rank)
            yield _Candidate(lons[0], "lon", frame, rank)


def _candidates(survey: Survey) -> list[_Candidate]:
    """One at most for a column and an axis, the best frame first. What the file declares hides its rivals."""
    declared = [
        _Candidate(index, axis, frame, _EQUATORIAL if frame == ICRS else _SPELLED_OUT)
        for role, (frame, axis) in _DECLARED.items()
        for index in survey.declared(role)
    ]
    found = {(each.column, each.axis): each for each in declared}
    hidden = {(each.frame, each.axis) for each in declared}
    for each in _by_name(survey):
        if (each.frame, each.axis) not in hidden:
            found.setdefault((each.column, each.axis), each)
    return sorted(found.values(), key=lambda each: (each.rank, each.frame != EARTH, each.column))


def _narrowed(survey: Survey, found: list[_Candidate]) -> list[_Candidate]:
    """Without the columns that hold another's minutes or hemisphere. VizieR's own "_RAJ2000" outranks the rest."""
    if len(found) < 2:
        return found
    parts = {part for each in found[:100] for part in companions(survey.table, each.column, each.axis).columns}
    found = [each for each in found if each.column not in parts]
    if found and found[0].frame.is_sky:
        return [each for each in found if survey.names[each.column].startswith("_")][:1] or found
    return found


def _plain_ones(survey: Survey, found: dict[str, list[_Candidate]]) -> dict[str, list[_Candidate]]:
    """Of several pairs, the one with no prefix."""
    plain = {axis: [each for each in found[axis] if each.is_plain] for axis in found}
    others = [each for axis in found for each in found[axis] if not each.is_plain]
    may_be_parts = any(_FRACTION_WORDS & set(names.bare(survey.names[each.column])) for each in others)
    return plain if all(plain.values()) and not may_be_parts else found


def _in_frame(survey: Survey, candidates: list[_Candidate], frame: Frame, axes: list[str]) -> dict[str, Field]:
    found = {axis: _narrowed(survey, [c for c in candidates if (c.frame, c.axis) == (frame, axis)]) for axis in axes}
    fields = {}
    for axis, rivals in _plain_ones(survey, found).items():
        index = survey.only([each.column for each in rivals], axis, axis)
        if index is not None:
            fields[axis] = survey.field(index)
    return fields


def _stated_frame(name: str, axis: str, candidates: list[_Candidate], index: int) -> Frame | None:
    """The frame of a column that the user chose, if anything says."""
    known = next((each.frame for each in candidates if (each.column, each.axis) == (index, axis)), None)
    if known is None and ("dec" if axis == "lat" else "ra") in names.bare(name):
        return ICRS
    if known is None and _frame_of_words(name) != EARTH:
        return _frame_of_words(name)
    return known


def _completed(survey: Survey, given: Mapping[str, Field], candidates: list[_Candidate]) -> Places | None:
    """The given columns, and if there is only one its partner."""
    stated = [_stated_frame(field.name, axis, candidates, field.index) for axis, field in given.items()]
    frames = [frame for frame in dict.fromkeys(stated) if frame is not None]
    if len(frames) > 1:
        raise InputError(
            f"{shown(given['lat'].name)} is in the {frames[0].name} frame and {shown(given['lon'].name)} in the "
            f"{frames[1].name} frame: choose a pair in one frame with lat= and lon= (--lat-column, --lon-column)"
        )
    if len(given) == 2:
        return Places(dict(given), frames[0] if frames else EARTH)
    lacking = [axis for axis in PLACES if axis not in given]
    frame = next(iter([*frames, *(each.frame for each in candidates if each.axis in lacking)]), EARTH)
    fields = {**given, **_in_frame(survey, candidates, frame, lacking)}
    return Places({axis: fields[axis] for axis in PLACES}, frame) if len(fields) == 2 else None


def _found(survey: Survey, candidates: list[_Candidate], wanted: Frame | None) -> Places | None:
    """The pair in the `wanted` frame, or else in the first."""
    frames = [
        frame
        for frame in dict.fromkeys(each.frame for each in candidates)
        if {each.axis for each in candidates if each.frame == frame} == set(PLACES)
    ]
    if not frames:
        return None
    if len(frames) > 1 and wanted is not None and wanted not in frames:
        listed = " or ".join(frame.name for frame in frames)
        raise InputError(f"no columns are in the {wanted.name} frame: give {listed} as frame= (--frame)")
    frame = wanted if wanted in frames else frames[0]
    fields = _in_frame(survey, candidates, frame, list(PLACES))
    if len(fields) < 2 or fields["lat"].index == fields["lon"].index:
        return None
    taken = f"{shown(fields['lon'].name)} and {shown(fields['lat'].name)} are taken, in the {frame.name} frame"
    if wanted is None and len(frames) > 1:
        others = " and ".join(other.name for other in frames[1:])
        survey.doubts.append(
            f"{taken}, and the {others} coordinates are not used: choose with frame= (--frame), or lat= and lon="
        )
    elif wanted is None and all(each.rank == _SYMBOLS for each in candidates if each.frame == frame):
        survey.doubts.append(f"{taken}: confirm or change that with frame= (--frame)")
    return Places(fields, frame)


def _by_letters(survey: Survey) -> Places | None:
    """Columns such as 36°14.9'N and 130°10.8'E, whatever their names."""
    spare = [i for i in survey.columns if not names.has_role(survey.names[i], "dip")]
    found = {axis: [i for i in spare if survey.mostly(i, partial(cells.is_lettered, axis=axis))] for axis in PLACES}
    if not all(found.values()):
        return None
    chosen = {axis: survey.only(rivals, axis, axis) or 0 for axis, rivals in found.items()}
    return Places({axis: survey.field(index, Basis.VALUES) for axis, index in chosen.items()}, EARTH)


def places(survey: Survey, given: Mapping[str, Field], wanted: Frame | None) -> Places | None:
    """The positions, or None if nothing speaks of any. Half a pair is refused."""
    candidates = _candidates(survey)
    if given:
        found = _completed(survey, given, candidates)
    else:
        found = _found(survey, candidates, wanted) or _by_letters(survey)
    if found is None:
        if given or any(each.rank == _SPELLED_OUT for each in candidates):
            raise NoSuchColumnError(
                f"there is no pair of latitude and longitude in one frame among {survey.table.listing()}: {REMEDY}"
            )
        return None
    if found.fields["lat"].index == found.fields["lon"].index:
        raise InputError(f"{shown(found.fields['lat'].name)} cannot be both latitude and longitude: {REMEDY}")
    return found
