"""Partitions and streams of data frames give the fit of the whole table."""

import warnings

import dask.dataframe
import numpy as np
import pandas as pd
import pytest

import exactkde as ek

COUNT = 60
STEPS = np.arange(COUNT)
FRAMES = {
    "west": {"Latitude": STEPS * 0.7, "Longitude (W)": 100 + STEPS * 0.3},
    "stand-ins": {"wind direction": np.where(STEPS >= 55, 999, STEPS * 6.5), "speed": STEPS % 7},
    "strikes": {"strike": STEPS * 5.5},
    "planes": {"dip direction": STEPS * 5.5, "dip": STEPS % 90},
    "day first": {"date": [f"{day // 4 + 1:02}/03/2020" for day in STEPS]},
    "midnights": {"time": np.datetime64("2020-01-01") + np.where(STEPS < 5, 24, 1000) * STEPS.astype("m8[h]")},
    "unlocated": {"lat": np.where(STEPS == 42, 0, 40.1 + STEPS / 70), "lon": np.where(STEPS == 42, 0, 20.3)},
    "gaps": {"ra_hours": np.where(STEPS < 5, np.nan, STEPS / 3), "dec": STEPS - 30.5},
}


def heard(call):
    with warnings.catch_warnings(record=True, action="always") as said:
        return call(), sorted(str(each.message)[:25] for each in said if each.category is ek.ExactKDEWarning)


@pytest.mark.parametrize("name", FRAMES)
def test_chunks_are_read_as_the_whole_is(name):
    table = pd.DataFrame(FRAMES[name])
    whole, warned = heard(lambda: ek.fit(ek.read(table), s=1))
    pieces = [table[start : start + 5] for start in range(0, COUNT, 5)]
    frame = dask.dataframe.from_pandas(table, npartitions=12)
    for call in (lambda: ek.fit(pieces, s=1), lambda: ek.fit_dask(frame, s=1)):
        with dask.config.set(scheduler="synchronous"):
            kde, said = heard(call)
        assert (kde.n, said) == (whole.n, warned)
        np.testing.assert_allclose(kde.coefficients, whole.coefficients, atol=1e-14, rtol=0)


def test_a_stream_is_decoded_by_its_first_schema():
    first = pd.DataFrame({"lat": np.full(1000, 10.5), "lon (W)": 20.5})
    kde = ek.fit(iter([first, first[:0], first[["lon (W)", "lat"]]]), kernel="vmf", bandwidth=0.2)
    assert (kde.n, kde.modes().lon[0]) == (2000, pytest.approx(-20.5, abs=1e-6))
    with pytest.raises(ek.InputError, match="chunk 2 lacks"):
        ek.fit([first, first.rename(columns={"lon (W)": "lon"})], s=1)
    with pytest.raises(ek.InputError, match=r"chunk 2, row 1.*latitude"):
        ek.fit([first, first + 100], s=1)


def test_partitions_take_the_options_of_read():
    frame = dask.dataframe.from_pandas(pd.DataFrame({"a": [10, 20, 30], "k": [1, 2, 3]}), npartitions=3)
    kde = ek.fit_dask(frame, degrees="a", unit="tens", where="k>1", bandwidth=0.3)
    expected = ek.fit(ek.CirclePoints(degrees=[200, 300]), bandwidth=0.3)
    np.testing.assert_allclose(kde.coefficients, expected.coefficients, atol=1e-14, rtol=0)
    with pytest.raises(ek.InputError, match="no option 'skip_rows'"):
        ek.fit_dask(frame, skip_rows=1, s=1)
