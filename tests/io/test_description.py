import io
import re
import shlex

import pytest
from click.testing import CliRunner
from support import DATA, quiet

import exactkde as ek
from exactkde.cli.app import commands


def test_each_column_has_its_role_unit_and_reason():
    text = ek.describe(io.StringIO("id,ra_hours,dec,mag\na,5.5,10,7\nb,,,7\nc,6,11,2\n"), where="mag>3")
    assert re.search(r"ra_hours +5\.5, 6 +lon +hours +right ascensions +by name\n", text)
    assert re.search(r"id +a, b, c +- +not used", text)
    assert re.search(r"mag +7, 7, 2 +filter", text)
    assert "left out: 1 by the filter\nleft out: 1 without a position (line 3)" in text


@quiet
@pytest.mark.parametrize("name", ["dec_inc.csv", "dip_quadrant.txt", "lettered_positions.csv", "hourangle.vot"])
def test_the_options_that_it_prints_give_the_same_points(name):
    path = str(DATA / "failing" / name)
    flags = shlex.split(re.search(r" or: (.*)", ek.describe(path))[1])
    pinned = CliRunner().invoke(commands, ["describe", path, *flags]).output
    assert "given" in pinned
    outcome = re.compile(r"\d+ (?:point\(s\)|axes) on the sphere, ([^,]*).* in the (\w+) frame")
    assert outcome.search(pinned)[2] == ek.read(path).frame
    assert outcome.search(pinned)[0].split()[:2] == outcome.search(ek.describe(path))[0].split()[:2]


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        ("1.5 2\n3 4\n", r"col1 +1\.5, 3.*refused: the file has no header.*1  1\.5 2.*--columns"),
        ("lat,lon\n1,2\n95,3\n", r"lat +1, 95 +lat.*refused: line 3"),
        ("lat,lon\n1,2\n\nlat,lon,z\n3,4,5\n", r"z +5.*refused:.*table="),
        ('{"lat": ', "refused:.*JSON"),
        ("x\x1b[2Jy,z\n1,2\n", r"x\\x1b"),
    ],
)
def test_it_works_on_what_read_refuses(content, shown):
    with pytest.raises(ek.InputError):
        ek.read(io.StringIO(content))
    assert re.search(shown, ek.describe(io.StringIO(content)), re.DOTALL)


def test_the_flags_settle_a_file_that_no_guess_could(tmp_path):
    path = tmp_path / "log.txt"
    path.write_text("1 2 3\n21073054212.5-3.25\n22306191513.5 4.75\n")
    flags = ["--skip-rows=1", "--widths=9,4,5", "--columns=t,lat,lon", "--time-format=%y%j%H%M"]
    found = CliRunner().invoke(commands, ["describe", str(path), *flags, "--where=t>2022-01-01"]).output
    assert "1 point(s) on the sphere" in found
    fitted = ["prob", str(path), *flags, "--per-year", "--kernel=vmf", "--bandwidth=1", "--lat", "-90", "90"]
    assert "2 events in 1.999 years, from 2021-01-01" in CliRunner().invoke(commands, fitted).output


def test_it_shows_the_columns_that_a_forecast_would_use():
    text = ek.describe(DATA / "failing/time_parts.txt")
    assert "times from 'Year', 'Mo', 'Da', 'Hr', 'Mn', 'Sec'; magnitudes from 'Mag'" in text
