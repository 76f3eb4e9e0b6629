"""TopoJSON's objects as GeoJSON features. Quantised corners are worked out in decimals, with no rounding."""

from __future__ import annotations

import decimal
from decimal import Decimal
from itertools import accumulate
from typing import Any

from ...core.limits import check_memory

Position = list[str]
_EXACT = decimal.Context(prec=1000, traps=[decimal.Inexact, decimal.InvalidOperation])
_BYTES_PER_CORNER = 200


class _Topology:
    """The arcs that a document's geometries share."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._transform = document.get("transform")
        self._arcs = list(map(self._arc, document.get("arcs", ())))
        self._corners = 0

    def _position(self, position: Any) -> Position:
        if not self._transform:
            return list(position)
        axes = zip(position, self._transform["scale"], self._transform["translate"], strict=False)
        return [str(_EXACT.fma(Decimal(steps), Decimal(scale), Decimal(shift))) for steps, scale, shift in axes]

    def _arc(self, positions: list[Position]) -> list[Position]:
        if not self._transform:
            return positions
        axes = (accumulate([Decimal(position[axis]) for position in positions], _EXACT.add) for axis in (0, 1))
        return list(map(self._position, zip(*axes, strict=True)))  # each was a step from the one before

    def _ring(self, numbers: list[str]) -> list[Position]:
        ring: list[Position] = []
        for number in map(int, numbers):
            arc = self._arcs[number] if number >= 0 else self._arcs[~number][::-1]
            ring += arc[1:] if ring else arc  # each starts where the last ended
            self._corners += len(arc)
            if self._corners % 2**20 < len(arc):
                check_memory("the outlines", _BYTES_PER_CORNER * self._corners, "simplify them")
        return ring

    def geometry(self, member: dict[str, Any]) -> dict[str, Any] | None:
        """As GeoJSON has it. None for a line, which is neither a point nor an area."""
        kind = member.get("type")
        coordinates: list[Any]
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": list(filter(None, map(self.geometry, member["geometries"])))}
        if kind == "Point":
            coordinates = self._position(member["coordinates"])
        elif kind == "MultiPoint":
            coordinates = list(map(self._position, member["coordinates"]))
        elif kind == "Polygon":
            coordinates = list(map(self._ring, member["arcs"]))
        elif kind == "MultiPolygon":
            coordinates = [list(map(self._ring, part)) for part in member["arcs"]]
        else:
            return None
        return {"type": kind, "coordinates": coordinates}


def features_of_topology(document: dict[str, Any]) -> list[tuple[str, list[dict[str, Any]]]]:
    """Each collection's name and features. Objects that stand alone make one list, and are named by their keys."""
    topology = _Topology(document)

    def feature(member: dict[str, Any], key: str | None = None) -> dict[str, Any]:
        geometry = topology.geometry(member)
        return {"id": member.get("id", key), "properties": member.get("properties"), "geometry": geometry}

    objects = document["objects"].items()
    lists = [(key, list(map(feature, each["geometries"]))) for key, each in objects if "geometries" in each]
    alone = {key: feature(each, key) for key, each in objects if "geometries" not in each}
    return [*lists, (", ".join(alone), list(alone.values()))] if alone else lists
