"""Names of several words, over columns that are lined up with spaces."""

import pytest

import exactkde as ek

TABLES = {
    "right": "strike (deg)   dip (deg)\n         120          30\n          45           5\n         300          60\n",
    "left": "dip   Dip Direction [deg]   site\n30    210                   A\n5     135                   B\n"
    "60    30                    C\n",
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_a_name_keeps_its_words_though_each_is_a_name_too(text, tmp_path):
    (tmp_path / "planes.txt").write_text(text)
    found = ek.read(tmp_path / "planes.txt")
    right = ek.SpherePoints.from_strike_dip(strike=[120, 45, 300], dip=[30, 5, 60])
    assert found.lat == pytest.approx(right.lat, abs=1e-12)
    assert found.lon % 360 == pytest.approx(right.lon % 360, abs=1e-12)
