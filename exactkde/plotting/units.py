"""What a figure shows a density in. The fit itself is per steradian, or per radian."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple, TypeAlias

from ..core.errors import InputError, shown
from ..geometry.spaces.angles import KILOMETRE
from ..geometry.spaces.frames import LOCAL
from ..geometry.spaces.scales import Dial
from ..geometry.spaces.space import Space

UnitName: TypeAlias = Literal["km2", "deg2", "steradian", "hour", "day", "unit", "degree", "radian", "uniform"]
EVENTS = "events"  # only a catalogue has a rate, so a fit alone cannot be shown in these


class Unit(NamedTuple):
    """The number shown is the fit's density times the `factor`."""

    label: str
    factor: float


def _uniform(space: Space) -> Unit:
    return Unit("multiples of uniform", space.area)


def _events(rate: float, width: float) -> Unit:
    """In a square that is small beside a map of this width, in radians."""
    width_km = width / float(KILOMETRE)
    side = next((side for side in (100, 10) if width_km >= 4 * side), 1)
    area = "km²" if side == 1 else f"{side**2:,} km²"
    return Unit(f"events a year per {area}", rate * (side * float(KILOMETRE)) ** 2)


def chosen(name: object, units: dict[str, Unit]) -> Unit:
    """One of those that apply."""
    if isinstance(name, str) and name in units:
        return units[name]
    reason = ", which needs exactkde map and places on Earth with times" if name == EVENTS else ""
    raise InputError(
        f"this density cannot be shown in the unit {shown(name)}{reason}: choose one of {', '.join(units)}"
    )


def usual_on_map(space: Space, is_net: bool, sky: bool) -> str:
    """The name of the unit that readers of such a map think in."""
    if is_net or space.frame == LOCAL:
        return "uniform"
    return "km2" if space.is_earth and not sky else "deg2"


def map_units(space: Space, rate: float | None = None, width: float = math.pi) -> dict[str, Unit]:
    """All that apply. `rate` is the events a year, if that is known, and `width` is that of the map in radians."""
    units = {}
    if space.is_earth and rate is not None:
        units[EVENTS] = _events(rate, width)
    if space.is_earth:
        units["km2"] = Unit("probability per km²", float(KILOMETRE) ** 2)
    units["deg2"] = Unit("probability per square degree", math.radians(1) ** 2)
    units["steradian"] = Unit("density per steradian", 1)
    units["uniform"] = _uniform(space)
    return units


def circle_unit(name: object, space: Space, dial: Dial) -> Unit:
    """By default that of the marks round the plot."""
    turns = {each.per: each.turn for each in (dial, space.dial)} | {"radian": math.tau}
    if "radian" in (dial.per, space.dial.per):
        turns["degree"] = 360
    units = {per: Unit(f"density per {per}", math.tau / turn) for per, turn in turns.items()}
    units["uniform"] = _uniform(space)
    usual = "degree" if dial.per == "radian" and space.scale.unit != "radians" else dial.per
    return chosen(usual if name is None else name, units)
