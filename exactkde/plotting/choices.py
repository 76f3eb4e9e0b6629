"""The options of a figure, and whether each can act on a fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.needs import Need, check_needs
from ..core.types import Pair
from ..estimator.estimate import estimate_of
from ..estimator.kde import KDE
from ..geometry.regions.shapes import Box
from . import style

_SWITCHES = ("points", "log", "sky", "coastlines", "band")


class Choices(NamedTuple):
    """Those of `plot`."""

    projection: str | None = None
    regions: Any = None
    hdr: float | Sequence[float] | None = style.LEVELS
    points: bool | None = None
    log: bool | None = None
    center: Pair | None = None
    box: Box | None = None
    sky: bool | None = None
    coastlines: bool | None = None
    labels: str | None = None
    title: str | None = None
    band: float | bool | None = None
    color: Any = None
    label: str | None = None
    unit: str | None = None

    @property
    def is_plain(self) -> bool:
        """Whether the fit is only a line or contours, so that others can share its axes."""
        return self.color is not None or self.label is not None

    @property
    def levels(self) -> list[float] | None:
        """Those of `hdr`, or None if they are left to us."""
        if self.hdr is style.LEVELS:
            return None
        return [arguments.share(level, "hdr") for level in np.atleast_1d([] if self.hdr is None else self.hdr)]

    @property
    def given(self) -> list[str]:
        """The names of those that ask for something. A title suits any figure."""
        values = self._asdict() | {"title": None, "hdr": None if self.hdr is style.LEVELS else self.hdr}
        return [name for name, value in values.items() if (value if name in _SWITCHES else value is not None)]

    def check(self, kde: KDE[Any]) -> None:
        """Refuse, or warn of, those that cannot act on this fit."""
        estimate = estimate_of(kde)
        is_map = estimate.space.dimension == 2
        has_colours = not (is_map and self.is_plain)
        check_needs(
            self.given,
            Need("sky center box coastlines", is_map, "for maps, and this fit is on the circle"),
            Need("labels band", not is_map, "for the circle, and this fit is on the sphere"),
            Need("points", estimate.kept is not None, "for a fit that has kept its points", only_warn=True),
            Need("log", has_colours, "for a map's colours, and this one has only contours", only_warn=True),
            Need("unit", has_colours, "for a map's colours, and this one has only contours"),
        )
        if not isinstance(self.box, Box | None):
            raise InputError(f"box is {shown(self.box)}: give a Box")
        if is_map and self.projection in ("polar", "unrolled"):
            raise InputError(
                f"the {self.projection} projection is for the circle, and this fit is on the sphere: for a rose of "
                "strikes, read that column alone with degrees= and axial=True (--degrees-column strike --axial)"
            )
