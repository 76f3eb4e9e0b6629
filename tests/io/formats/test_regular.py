"""Arrow reads the body of a table to the same cells, places and refusals as the reader of single rows."""

import io

import pytest

import exactkde as ek
from exactkde.io.formats import delimited
from exactkde.io.tables.source import Source
from exactkde.io.tables.table import Hints

PLAIN = ["1,2,3", '1,2,"a,b"', '1,2,"a""b"', " 1 , 2 ,\xa0x\u2003", "#N/A,1,2"]
IRREGULAR = ["", ",,", "#1,2,3", "lat,lon,2020", "1,2", "1,2,3,4", '1,2, "a,b"', '1,2,"a\nb"', '1,2,"a', "lon,lat,x"]


def content(text):
    try:
        tables = delimited.tables(Source(io.StringIO(text)), Hints())
        columns = [[column.to_pylist() for column in table.fetch([0, 1, 2])] for table in tables]
    except ek.InputError as error:
        return str(error)
    places = [list(map(table.place, range(len(each[0])))) for table, each in zip(tables, columns, strict=True)]
    return columns, places, [(table.names, table.sample, table.omitted) for table in tables]


@pytest.mark.parametrize("after", ["", "5,6,y\r\n"])
@pytest.mark.parametrize("line", [*PLAIN, *IRREGULAR, "Total,1,2"])
def test_one_odd_line(line, after, monkeypatch):
    text = "A title\n\nlat,lon,2020\n" + "".join(f"{i % 90}.5,{i},x\n" for i in range(1400)) + f"{line}\n{after}"
    if line in PLAIN:
        assert delimited._with_regular_body(text, ",", Hints()) is not None
    by_arrow = content(text)
    monkeypatch.setattr(delimited, "regular_columns", lambda *_: None)
    assert by_arrow == content(text)
