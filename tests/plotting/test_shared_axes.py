import numpy as np
import pytest
from support import quiet

import exactkde as ek
from exactkde.cli import main

HOURS = np.random.default_rng(0).normal([[6], [18]], [[1], [2]], (2, 200)) % 24


def texts(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_fits_share_axes_under_their_own_names():
    sharp, broad = (ek.fit(ek.CirclePoints.from_times(each), kernel="vmf") for each in HOURS)
    ax = ek.plot(broad, ek.plot(sharp, label=r"_$\badcommand$", color="red", band=True), label="fox")
    ax.figure.canvas.draw()
    assert [text.lstrip("\u200b") for text in texts(ax)] == [r"_$\badcommand$", "fox"]
    assert ax.get_xticklabels()[2].get_text() == "06:00" and ax.get_ylabel() == "density per hour"
    first, second = ax.lines
    assert ax.get_ylim()[1] > first.get_ydata().max() > second.get_ydata().max() and first.get_color() == "red"
    assert float(ax.get_yticklabels()[1].get_text()) * 24 == pytest.approx(ax.get_yticks()[1] * 2 * np.pi)
    assert first.get_ydata()[:-1].mean() * 2 * np.pi == pytest.approx(1, abs=1e-9)


def test_a_net_has_east_on_the_right_and_the_sky_has_it_on_the_left():
    ax = ek.plot(ek.fit(ek.SpherePoints.from_trend_plunge(trend=[90], plunge=[30]), kernel="vmf", bandwidth=0.2))
    dots = next(each.get_offsets() for each in ax.collections if len(each.get_offsets()) == 2)
    assert dots[0].tolist() == pytest.approx([np.sqrt(2) * np.sin(np.radians(30)), 0], abs=1e-12)
    assert not ax.xaxis_inverted()
    assert ek.plot(ek.fit(ek.SpherePoints.from_sky([10], [10]), kernel="vmf", bandwidth=0.5)).xaxis_inverted()


@quiet
def test_groups_give_one_table_or_one_figure(tmp_path, capsys):
    rows = [
        f"{int(hour)}:{int(hour % 1 * 60):02},{name},{hour},1"
        for name, hours in zip(["=hare", "fox"], HOURS, strict=True)
        for hour in hours
    ]
    (path := tmp_path / "traps.csv").write_text("\n".join(["clock,species,y,x", *rows]))

    def run(command, *words):
        with pytest.raises(SystemExit) as ended:
            main([command, str(path), "--by", "species", *map(str, words)])
        assert ended.value.code == 0
        return capsys.readouterr().out

    header, hare, fox = run("prob", "--times", "04:00", "8 AM", "--format", "csv").splitlines()
    assert header.startswith("group,name") and hare.startswith("'=hare,")
    assert [float(row.split(",")[-1]) for row in (hare, fox)] == pytest.approx([0.954, 0], abs=0.04)
    assert "\nfox " in run("fit", "--times-column", "clock")
    for columns in (["--times-column", "clock"], ["--lat-column", "y", "--lon-column", "x"]):
        run("map", *columns, "--kernel", "vmf", "--bandwidth", "0.1", "-o", tmp_path / "groups.svg")
        assert "fox (200)" in (tmp_path / "groups.svg").read_text()
