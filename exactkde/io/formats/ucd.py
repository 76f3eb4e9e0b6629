"""What astronomy's Unified Content Descriptors say of a column's role."""

from __future__ import annotations

from collections.abc import Sequence

from ..tables.table import Declared

_ROLES = {
    "pos.eq.ra": "ra",
    "pos.eq.dec": "dec",
    "pos.galactic.lon": "glon",
    "pos.galactic.lat": "glat",
    "pos.earth.lon": "lon",
    "pos.earth.lat": "lat",
    "pos_eq_ra": "ra",
    "pos_eq_dec": "dec",
    "pos_gal_lon": "glon",
    "pos_gal_lat": "glat",
}


def declarations(columns: Sequence[tuple[str | None, str]]) -> dict[int, Declared]:
    """From each column's unit and UCD. A role goes to the one main column that has it, or else to the only one."""
    claims: dict[str, list[tuple[int, bool]]] = {}
    for index, (_, ucd) in enumerate(columns):
        first, *others = ucd.lower().replace("_main", ";meta.main").split(";")
        if first in _ROLES:
            claims.setdefault(_ROLES[first], []).append((index, "meta.main" in others))
    roles = {}
    for role, found in claims.items():
        best = [index for index, is_main in found if is_main] or [index for index, _ in found]
        if len(best) == 1:
            roles[best[0]] = role
    return {
        index: Declared(unit, roles.get(index)) for index, (unit, _) in enumerate(columns) if unit or index in roles
    }
