"""Figures of --by."""

import math

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.contour import ContourSet
from scipy.stats import norm

from exactkde.cli import main, maps


@pytest.fixture
def draw(tmp_path, capsys):
    def draw(header, rows, *options):
        path = tmp_path / "groups.csv"
        path.write_text("\n".join([f"{header},kind", *rows]))
        with pytest.raises(SystemExit) as ended:
            main(["map", str(path), "--by", "kind", "--kernel", "vmf", *options, "-o", str(tmp_path / "a.svg")])
        assert ended.value.code == 0
        return pyplot.gcf(), capsys.readouterr().err

    return draw


def test_many_groups_have_a_panel_each_on_one_scale_and_the_rest_are_counted(draw, monkeypatch):
    monkeypatch.setattr(maps, "_MOST_DRAWN", 5)
    rows = [f"{hour + 3 * row}:00,$\\bad{hour}$" for hour in range(7) for row in range(hour % 3 + 1)]
    figure, said = draw("time", rows, "--bandwidth", "0.3")
    assert [ax.get_title() for ax in figure.axes][:3] == [r"$\bad2$ (3)", r"$\bad5$ (3)", r"$\bad1$ (2)"]
    assert len(figure.axes) == 5 and "and 2 are not" in said
    ((_, top),) = {ax.get_ylim() for ax in figure.axes}
    assert top > max(ax.lines[0].get_ydata().max() for ax in figure.axes)


def test_a_spike_of_one_point_is_cut_off_and_its_height_is_given(draw):
    rows = [f"{row * 0.6:.1f},0.3,{kind}" for kind in "abcd" for row in range(40)] + ["12,0.01,rare"]
    figure, _ = draw("hour,h", rows, "--times-column", "hour", "--bandwidth-column", "h")
    assert figure.axes[0].get_ylim()[1] < 2 / math.tau
    peak = norm.pdf(0, scale=0.01 * 24 / math.tau)
    assert [text.get_text() for ax in figure.axes for text in ax.texts] == [f"peak {peak:.2g}"]


def test_the_overlap_of_two_groups_is_shaded(draw):
    figure, _ = draw("time", ["11:45,a", "12:15,b"], "--bandwidth", "0.1")
    expected = 2 * norm.cdf(-math.tau / 96 / 0.1)
    (shade,) = [each for each in figure.axes[0].collections if each.get_label() == f"overlap {expected:.2f}"]
    x, y = shade.get_paths()[0].vertices.T
    assert abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 == pytest.approx(expected, abs=2e-3)
    assert len({line.get_linestyle() for line in figure.axes[0].lines}) == 2


def test_two_ranges_are_framed_together_and_shaded_where_they_meet(draw):
    rows = [f"0,{lon},{kind}" for kind, lon in (("a", -1), ("b", 1)) for _ in range(6)]
    figure, _ = draw("lat,lon", rows, "--bandwidth", "0.02", "--degree", "uncut")
    (ax,) = figure.axes
    (lens,) = [each for each in ax.collections if isinstance(each, ContourSet) and each.filled]
    half_width = 0.02 * math.sqrt(2 * math.log(10)) - math.radians(1)
    assert lens.get_paths()[0].get_extents().intervalx == pytest.approx([-half_width, half_width], rel=0.02)
    assert sum(ax.get_xlim()) == pytest.approx(0, abs=1e-9)


def test_maps_of_groups_show_each_one_s_own_rate_in_the_same_colours(draw):
    rows = [f"2001-{month:02}-15,0,{lon},5,{lon}" for lon in range(1, 5) for month in range(1, 13, lon)]
    figure, _ = draw("time,lat,lon,mag", rows, "--bandwidth-km", "100", "--degree", "uncut")
    images = [image for ax in figure.axes for image in ax.images]
    peaks = [image.get_array().max() for image in images]
    assert peaks == pytest.approx([count / math.tau for count in (12, 6, 4, 3)], rel=5e-3)
    assert {image.norm.vmax for image in images} == {peaks[0]}
