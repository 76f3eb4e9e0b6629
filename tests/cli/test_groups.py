"""With --by, there is one warning for each cause, however many groups share it."""

import pytest

from exactkde.cli import fitting, main
from exactkde.core.errors import warn


@pytest.fixture
def warned(tmp_path, capsys):
    """The warnings about groups a, b and c, of 4, 3 and 2 points."""

    def warned(*options):
        path = tmp_path / "groups.csv"
        path.write_text("lat,lon,kind\n" + "".join(f"{i},{2 * i},{kind}\n" for i, kind in enumerate("aaaabbbcc")))
        with pytest.raises(SystemExit) as ended:
            main(["prob", str(path), "--by", "kind", "--kernel", "vmf", "--lat", "0", "5", *options])
        assert ended.value.code == 0
        lines = capsys.readouterr().err.splitlines()
        return [line.removeprefix("warning: ") for line in lines if line.startswith("warning: group")]

    return warned


def test_a_warning_that_every_group_earns_is_given_once(warned):
    (only,) = warned("--bandwidth", "50")
    assert only.startswith("group 'a' and 2 more: a bandwidth of 50 radians")


def test_a_cause_is_where_a_warning_was_raised_and_not_its_wording(warned, monkeypatch):
    real_fit = fitting.fit
    opening = "two causes can open with the very same long run of words"

    def fit(points, **options):
        for _ in range(2):  # a group counts once, however often it is told
            warn({4: "four", 3: "three", 2: "two"}[len(points)] + " points")
        if len(points) == 3:
            warn(f"{opening}: one remedy")
        if len(points) == 2:
            warn(f"{opening}: another remedy")
        return real_fit(points, **options)

    monkeypatch.setattr(fitting, "fit", fit)
    assert warned("--bandwidth", "0.1") == [
        "group 'a' and 2 more: four points",
        f"group 'b': {opening}: one remedy",
        f"group 'c': {opening}: another remedy",
    ]


def test_a_group_too_small_to_fit_does_not_cost_the_figure(tmp_path, capsys):
    path = tmp_path / "groups.csv"
    path.write_text("direction,kind\n" + "".join(f"{i * i + 0.37},{kind}\n" for i, kind in enumerate("aaaaabbbbbc")))
    options = ["--by", "kind", "--kernel", "vmf", "--neighbors", "3"]
    for command, status in (["map", "-o", str(tmp_path / "map.png")], 0), (["fit"], 2):
        with pytest.raises(SystemExit) as ended:
            main([*command, str(path), *options])
        assert ended.value.code == status and "group 'c'" in capsys.readouterr().err
