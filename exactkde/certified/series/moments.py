"""Sums over the points of one wave times another, in shards."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ...core import workers
from ...core.types import Array, Ball, Rational
from ...geometry.points.observations import Observations
from ..balls import to_ball, working_precision
from ..integers import products

_SHARD_POINTS = 2048

WaveMaker = Callable[[list[Any], list[Ball], int], list[tuple[products.Wave, products.Wave]]]
"""From exact locations, weights of at most 1 and the bits: the pairs of waves to multiply."""


class Sums(NamedTuple):
    """Integer matrices whose entries, times `unit`, are within ``error * unit`` of the weighted means."""

    blocks: list[Array]
    error: int
    unit: Rational


def _shard_sums(make_waves: WaveMaker, shard: Observations, scale: Rational, bits: int) -> list[Array]:
    with working_precision(bits + 32):
        weights = [to_ball(weight / scale) for weight in shard.exact_weights()]
        pairs = make_waves(shard.exact_locations(), weights, bits)
    return [products.product(left, right, bits) for left, right in pairs]


def weighted_sums(make_waves: WaveMaker, points: Observations, length: int, bits: int, executor: Any) -> Sums:
    """The products of the waves, none longer than `length`, averaged over the points."""
    count = len(points)
    scale = 2 * points.largest_weight  # above every exact weight, of which that is a rounding
    total = points.weight_sums[0] / scale
    bits = products.fixed_point_bits(bits + int(count / total).bit_length())
    size = _SHARD_POINTS if executor is None else min(count // (2 * workers.worker_count(executor)) + 1, _SHARD_POINTS)
    tasks = (partial(_shard_sums, make_waves, shard, scale, bits) for shard in points.blocks(size))
    blocks: list[Array] = []
    for shard in workers.run(tasks, -(-count // size), "Certified moments", executor):
        blocks = [old + new for old, new in zip(blocks, shard, strict=True)] if blocks else shard
    error = count * products.error_per_point(length, bits) + 1  # the shift below loses less than a unit
    return Sums([block >> bits for block in blocks], error, 1 / (total * (1 << bits)))
