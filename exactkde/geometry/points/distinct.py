"""Points merged into their distinct places."""

from __future__ import annotations

from typing import NamedTuple

from ...core.types import Floats, Integers
from ..spaces.locations import canonical, merge_equal


class Distinct(NamedTuple):
    """Canonical `locations`, the total weight at each, and the place of each row."""

    locations: Floats
    masses: Floats
    place_of: Integers

    @classmethod
    def of(cls, locations: Floats, weights: Floats) -> Distinct:
        """From a location and a weight for each row."""
        return cls(*merge_equal(canonical(locations), weights))
