"""Under digits, no float decides a polygon's shape. The truth is a sum over single rings, placed by construction."""

import random
import warnings
from fractions import Fraction
from itertools import permutations

import pytest
import shapely
from support import fraction, quiet

import exactkde as ek

pytestmark = quiet
TINY = Fraction(1, 10**20)
with warnings.catch_warnings(action="ignore"):  # so low a degree rings, but is quick
    KDE = ek.fit(ek.SpherePoints(lat=[12], lon=[14]), bandwidth="0.9", degree=2)
    AXES = ek.fit(ek.SpherePoints.from_trend_plunge(trend=[10], plunge=[0]), bandwidth="0.9", degree=2)


def box(west, east, south, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def polygon(rings, **options):
    return ek.Polygon({"type": "Polygon", "coordinates": rings}, **options)


def proved(rings, **options):
    return fraction(KDE.probability(polygon(rings, **options), digits=45).mid)


def assert_adds_up(shells, holes, **options):
    """In every order, to 1e-44. Each ring here holds over 1e-36."""
    expected = sum(proved([ring], **options) for ring in shells) - sum(proved([ring], **options) for ring in holes)
    for rings in permutations(shells + holes):
        assert abs(proved(rings, **options) - expected) < 1e-44


@pytest.mark.parametrize(
    ("rings", "right"),
    [
        (
            [
                [(100, "70.7"), (104, "74.3"), (104, 80), (100, 80)],
                [(102, "72.5"), ("102.6", "73.039999999"), ("102.6", "73.04")],
            ],
            "0.0569025548327",
        ),
        (
            [
                [("101.4", "71.62"), ("102.6", "72.580000000000001"), ("103.8", "73.54")],
                [(100, "70.5"), (104, "73.7"), (104, 80), (100, 80)],
            ],
            "0.0764516508078291920",
        ),
    ],
)
def test_a_thin_ring_along_an_edge(rings, right):
    kde = ek.fit(ek.SpherePoints(lat=[71], lon=[101]), kernel="powerlaw", bandwidth="0.02")
    for order in permutations(rings):
        assert str(kde.probability(polygon(order), digits=len(right) - 3)) == right


@pytest.mark.parametrize("seed", range(8))
def test_random_slivers_on_both_sides_of_a_slanting_edge(seed):
    rng = random.Random(seed)
    west = rng.choice([10, 178])
    south = Fraction(rng.randrange(-600, 600), 10)
    slope = Fraction(rng.randrange(-9, 10), 10)

    def sliver(side):
        first, middle, last = sorted(Fraction(step, 10) for step in rng.sample(range(41), 3))
        heights = {first: 0, middle: Fraction(side, 10 ** rng.randrange(8, 25)), last: 0}
        return [(west + along, south + slope * along + height) for along, height in heights.items()]

    shell = [(west, south), (west + 4, south + 4 * slope), (west + 4, 80), (west, 80)]
    assert_adds_up([shell, sliver(-1)], [sliver(1)], wrap=bool(seed % 2))


@pytest.mark.parametrize("seed", range(4))
def test_random_slivers_on_both_sides_of_a_great_circle(seed):
    rng = random.Random(seed)
    west = Fraction(rng.randrange(-1800, 1800), 10)

    def sliver(side):
        first, middle, last = sorted(rng.sample(range(1, 10), 3))
        return [(west, first), (west + Fraction(side, 10 ** rng.randrange(8, 25)), middle), (west, last)]

    shell = [(west, 10), (west + 5, 4), (west, 0)]
    outer = sliver(-1)
    inner = sliver(1)
    plain, bulging, notched = (proved([shell + detour], edges="great-circle") for detour in ([], outer, inner))
    assert notched < plain < bulging
    for rings in permutations([shell, outer, inner]):
        assert abs(proved(rings, edges="great-circle") - (bulging + notched - plain)) < 1e-44


@pytest.mark.parametrize("edges", ["straight", "great-circle"])
def test_a_thin_island_in_a_hole(edges):
    island = [(15, 12), (15 + TINY, 13), (15, 14)]
    assert_adds_up([box(10, 20, 10, 20), island], [box(11, 19, 11, 19)], edges=edges)


def test_rings_that_floats_take_for_the_same():
    assert_adds_up([box(10, 30, 10, 30)], [box(10 + TINY, 30 - TINY, 10 + TINY, 30 - TINY)])


def test_a_hole_is_taken_from_each_shell_that_it_reaches_into():
    expected = proved([box(0, 8, 0, 5), box(14, 20, 0, 5)])
    for rings in permutations([box(0, 10, 0, 5), box(12, 20, 0, 5), box(8, 14, 0, 5)]):
        assert abs(proved(rings) - expected) < 1e-44
        assert KDE.probability(polygon(rings)) == pytest.approx(float(expected), abs=1e-11)


def test_islands_that_overlap_by_a_sliver_count_once():
    lake = [box(0, 10, 0, 10), box(1, 9, 1, 9)]
    for rings, same in [
        ([box(0, 10, 0, 10), box(10 - TINY, 12, 0, 10)], [box(0, 12, 0, 10)]),
        ([box(0, 10, 0, 10), box(10 - TINY, 20 - TINY, 0, 10)], [box(0, 20 - TINY, 0, 10)]),
        ([*lake, box(1 - TINY, 3, 2, 3)], [*lake, box(1, 3, 2, 3)]),
    ]:
        expected = proved(same)
        for order in permutations(rings):
            assert abs(proved(order) - expected) < 1e-44


def test_the_share_that_makes_a_hole_is_exact():
    west = 10 - Fraction(1, 10**6)
    assert abs(proved([box(0, 10, 0, 10), box(west, west + 1, 0, 10)]) - proved([box(0, west + 1, 0, 10)])) < 1e-44
    assert abs(proved([box(0, 10, 0, 10), box(west, west + 1 - TINY, 0, 10)]) - proved([box(0, west, 0, 10)])) < 1e-44


def test_a_hole_in_two_shells_of_one_size_is_taken_from_both():
    west = 10 - Fraction(1, 10**7)
    expected = proved([box(0, west + 10, 0, 10)]) - proved([box(west, 10, 2, 3)])
    for order in permutations([box(0, 10, 0, 10), box(west, west + 10, 0, 10), box(west, 10, 2, 3)]):
        assert abs(proved(order) - expected) < 1e-44


def test_crossing_rings_of_one_size_are_refused_in_every_order():
    for order in permutations([box(0, 10, 0, 10), box(5, 15, 0, 10)]):
        with pytest.raises(ek.InputError, match="MultiPolygon"):
            proved(order)


def spellings(ring):
    """From every corner, in both directions."""
    return [(ring[first:] + ring[:first])[::way] for first in range(len(ring)) for way in (1, -1)]


@pytest.mark.parametrize(
    ("ring", "lon", "lat"),
    [
        ([(0, 0), (120, 0), (240, 0)], 0, 90),
        ([(0, 0), (90, -30), (180, 0), (270, 30)], 90, 60),
        ([(30, 0), (30, 90), (210, 0), (0, -90)], -60, 0),
        ([(0, 10), (180, 50), (180, -60)], 90, 0),
        ([(0, -TINY), (120, 0), (240, 0)], 0, -90),
    ],
)
def test_a_great_circle_holds_one_half_however_it_is_written(ring, lon, lat):
    """The last is not quite a great circle, and differs from its cap by less than `TINY`."""
    expected = fraction(KDE.probability(ek.Cap(lat=lat, lon=lon, radius=90), digits=25).mid)
    for spelling in spellings(ring):
        half = polygon([spelling], edges="great-circle")
        assert abs(fraction(KDE.probability(half, digits=25).mid) - expected) < TINY
        assert KDE.probability(half) == pytest.approx(float(expected), abs=1e-11)
        assert shapely.geometry.shape(half).intersects(shapely.Point(lon, lat * 0.9))


@pytest.mark.parametrize(("shift", "pole"), [(0, 90), (TINY, 90), (-TINY, -90)])
def test_a_wrapped_ring_holds_its_smaller_side_or_else_the_north(shift, pole):
    tenths = [(1, 203), (507, 31), (1801, -203), (2307, -31)]
    ring = [(Fraction(lon, 10), Fraction(lat, 10) + shift) for lon, lat in tenths]
    lon, lat = ring[0]
    expected = proved([[*ring, (lon + 360, lat), (lon + 360, pole), (lon, pole)]])
    for spelling in spellings(ring):
        assert abs(proved([spelling], wrap=True) - expected) < 1e-44
        assert KDE.probability(polygon([spelling], wrap=True)) == pytest.approx(float(expected), abs=1e-11)


@pytest.mark.parametrize("thin", [[(0, 0), (1, 5), (3, 10), (1, 5)], [(0, 0), (0, 5), (0, 10)]])
def test_a_ring_of_great_circles_that_holds_nothing_changes_no_float(thin):
    for shell in (box(-5, 20, -5, 20), box(5, 20, -5, 20)):
        expected = KDE.probability(polygon([shell], edges="great-circle"))
        for spelling in spellings(thin):
            both = polygon([shell, spelling], edges="great-circle")
            assert KDE.probability(both) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("ring", [[(0, 0), (120, 0), (240, 0)], [(30, 0), (30, 90), (210, 0), (0, -90)]])
def test_a_hemisphere_holds_one_end_of_every_axis(ring):
    half = polygon([ring], edges="great-circle")
    for each in AXES.probability([half, ~half], digits=15):
        assert abs(fraction(each.mid) - 1) < 1e-14


def test_floats_take_a_region_of_axes_that_cannot_be_proved():
    def parts(west):
        return ek.Polygon(
            {"type": "MultiPolygon", "coordinates": [[box(0, 100, 0, 10)], [box(west, 200, 0, 10)]]},
            edges="great-circle",
        )

    assert AXES.probability(parts(100 - TINY)) == pytest.approx(
        float(AXES.probability(parts(100), digits=15)), abs=1e-11
    )
    with pytest.raises(ek.InputError, match="parts overlap"):
        AXES.probability(parts(100 - TINY), digits=15)


def test_a_band_that_floats_miss_is_refused():
    with pytest.raises(ek.InputError, match="band"):
        proved([[(-180, 10), (180, 10), (180, 10 + TINY), (180, 10 + TINY), (0, 30), (-180, 10 + TINY)]], wrap=True)


@pytest.mark.parametrize("edges", ["straight", "great-circle"])
def test_a_sliver_opposite_a_region_of_axes_is_refused(edges):
    def with_sliver(lon):
        return polygon([box(10, 30, 10, 30), [(lon, -15), (lon + TINY, -17), (lon, -20)]], edges=edges)

    with pytest.raises(ek.InputError, match="overlaps its own opposite"):
        AXES.probability(with_sliver(200), digits=20)
    apart = AXES.probability([with_sliver(250), polygon([box(10, 30, 10, 30)], edges=edges)], digits=10)
    assert str(apart[0]) == str(apart[1])
