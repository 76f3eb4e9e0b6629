import io

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from support import quiet

import exactkde as ek
from exactkde.plotting.projections import EqualEarth, Globe, Regional
from exactkde.plotting.style import REGION

KDE = ek.fit(ek.SpherePoints(lat=[30], lon=[100]), bandwidth=0.2)
RAIN = ek.fit(ek.datasets.seattle_rain())
HOSTILE = r"$\undefined{$"


def rendered(ax):
    ax.figure.savefig(io.BytesIO(), format="png", dpi=40)
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("projection", [EqualEarth(1.0), Globe(1.0, 2.0)])
def test_projections_invert(projection):
    locations = np.random.default_rng(0).uniform([0.5, 1.2], [1.5, 2.8], (50, 2))
    np.testing.assert_allclose(projection.inverse(projection.forward(locations)), locations, atol=1e-7, rtol=0)


def test_the_map_has_equal_areas():
    step = 1e-6
    for theta in (0.2, 1.0, 2.0):
        here, south, east = EqualEarth(0).forward(np.array([[theta, 1], [theta + step, 1], [theta, 1 + step]]))
        assert abs(np.linalg.det([south - here, east - here])) == pytest.approx(np.sin(theta) * step**2, rel=1e-4)


@pytest.mark.parametrize("sky", [False, True])
def test_the_peak_is_drawn_where_the_point_is(sky):
    ax = ek.plot(KDE, sky=sky, log=True)
    image = ax.images[0]
    row, column = np.unravel_index(image.get_array().argmax(), image.get_array().shape)
    left, right, bottom, top = image.get_extent()
    peak = [
        left + (right - left) * column / image.get_array().shape[1],
        bottom + (top - bottom) * row / image.get_array().shape[0],
    ]
    assert peak == pytest.approx(EqualEarth(0).forward(np.radians([[60.0, 100]]))[0], abs=0.01)
    assert ax.xaxis_inverted() == sky and "negative density" in rendered(ax)


@pytest.mark.parametrize(
    "options", [{"projection": "globe"}, {"box": ek.Box(lat=(0, 60), lon=(70, -170))}, {"center": (0, 180)}]
)
def test_regions_are_drawn_and_their_names_stay_text(options):
    shapes = [
        ek.Cap(lat=30, lon=100, radius=9),
        ~ek.Box(lat=(20, 40), lon=(90, 110)),
        ek.Polygon([(90, 9), (99, 9), (99, 20)], edges="great-circle"),
    ]
    ax = ek.plot(KDE, regions={f"{HOSTILE}{i}": shape for i, shape in enumerate(shapes)}, title=HOSTILE, **options)
    assert rendered(ax) and sum(HOSTILE in text.get_text() for text in ax.texts) == 3
    outlines = [lines for lines in ax.collections if list(to_rgba(REGION)) in lines.get_edgecolor().tolist()]
    assert [sum(map(len, lines.get_segments())) > 10 for lines in outlines] == [True] * 3


@pytest.mark.parametrize("kind", [None, "polar", "mollweide"])
def test_any_axes_are_accepted_and_returned(kind):
    for kde in (KDE, RAIN)[: 1 if kind == "mollweide" else 2]:
        ax = pyplot.figure().add_subplot(projection=kind)
        assert ek.plot(kde, ax, hdr=None) is ax
        assert any(each.images if kde is KDE else each.lines for each in (ax, *ax.child_axes))
        ax.figure.savefig(io.BytesIO(), format="svg")


def test_the_circle():
    ax = ek.plot(RAIN, projection="unrolled", regions={HOSTILE: ek.Arc.from_dates("12-01", "01-31")}, log=True)
    assert rendered(ax) and ax.get_xticklabels()[0].get_text() == "Jan"
    x, y = ax.lines[0].get_data()
    np.testing.assert_allclose(y, RAIN.pdf(radians=x), atol=1e-13, rtol=0)
    compass = ek.plot(ek.fit(ek.CirclePoints(degrees=[90]), s=1), labels="compass")
    east, north = compass.transData.transform([[np.pi / 2, 0.1], [0, 0.1]])
    assert east[0] > north[0] and east[1] < north[1]
    assert (ek.plot(RAIN.selection).lines[0].get_ydata() == RAIN.selection.scores).all()


@quiet
def test_a_uniform_density_and_a_fit_without_points():
    ax = ek.plot(ek.fit([KDE.points], bandwidth=1, degree=0), unit="steradian")
    np.testing.assert_allclose(ax.images[0].get_array(), 1 / (4 * np.pi), rtol=1e-12, atol=0)
    assert not any(isinstance(each, PathCollection) for each in ax.collections)  # no dots
    with pytest.raises(ek.InputError, match="selection"):
        ek.plot(KDE.selection)


def test_a_region_across_the_date_line_is_framed_and_keeps_a_peak_far_below_a_pixel():
    rng = np.random.default_rng(0)
    points = ek.SpherePoints(lat=rng.uniform(-45, -35, 200), lon=(rng.uniform(172, 184, 200) + 180) % 360 - 180)
    ax = ek.plot(ek.fit(points, kernel="vmf", bandwidth_km=0.05), unit="steradian")
    (left, right), values = ax.get_xlim(), ax.images[0].get_array()
    assert 0.15 < right - left < 0.3 and "h = 0.05 km" in ax.get_title()
    pixel = (ax.images[0].get_extent()[1] - ax.images[0].get_extent()[0]) / values.shape[1]
    assert (values - values.min()).sum() * pixel**2 == pytest.approx(1, rel=0.05)


def test_the_regional_projection_has_equal_areas_and_inverts():
    projection, step = Regional(0.8, 3.1), 1e-6
    locations = np.array([[0.5, 3.5], [0.5 + step, 3.5], [0.5, 3.5 + step]])
    here, south, east = xy = projection.forward(locations)
    assert abs(np.linalg.det([south - here, east - here])) == pytest.approx(np.sin(0.5) * step**2, rel=1e-4)
    np.testing.assert_allclose(projection.inverse(xy), locations, rtol=0, atol=1e-13)


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (7, 4)])
def test_pixels_are_interpolated_as_by_scipy(shape):
    from scipy.ndimage import map_coordinates

    from exactkde.plotting.field import _between

    rng = np.random.default_rng(0)
    table = rng.random(shape)
    places = rng.uniform(-1, 8, (2, 500))
    assert _between(table, *places) == pytest.approx(map_coordinates(table, places, order=1, mode="nearest"), abs=1e-15)
