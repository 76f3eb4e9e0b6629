"""The loaders against a mock of each service, on loopback."""

import datetime as dt
import gzip
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest
from support import quiet

import exactkde as ek
from exactkde import datasets
from exactkde.datasets import cache

START = dt.datetime(2020, 1, 1)
STAR = "{:4}" + " " * 71 + "000509.9+451345114.44-16.88 6.70\n"
CATALOGUE = "".join(STAR.format(i) if i > 14 or i == 1 else f"{i:4}\n" for i in range(1, 9110)) + "9110\n"
RAIN = (
    "latitude,longitude,utc_offset_seconds\n34.0,-118.2,-28800\n\ntime,precipitation_sum (mm)\n"
    "2020-01-01,1.5\n2020-01-02,NaN\n2020-01-03,0.00\n"
)


class Service(BaseHTTPRequestHandler):
    def do_GET(self):
        address, server = urlsplit(self.path), self.server
        server.requests.append(query := dict(parse_qsl(address.query)))
        fault = server.faults.pop(0) if server.faults else None
        if fault == "slow":
            time.sleep(0.5)
            return
        status, body = (fault, b"busy") if isinstance(fault, int) else self.answer(address.path, query)
        body = {"page": b"<html>Sign in</html>", "short": body[:-40]}.get(fault, body)
        self.send_response(status)
        if status == 429:
            self.send_header("Retry-After", server.retry_after)
        self.send_header("Content-Length", str(len(body) + 99 * (fault == "cut")))
        self.end_headers()
        self.wfile.write(body)

    def answer(self, path, query):
        if path.endswith("/stars"):
            return 200, gzip.compress(CATALOGUE.encode())
        if path.endswith("/rain"):
            return 200, RAIN.encode()
        start, end = (dt.datetime.fromisoformat(query[key]) for key in ("starttime", "endtime"))
        events = [(i, when) for i, when in enumerate(self.server.events) if start <= when <= end]
        if path.endswith("/count"):
            return (200, str(len(events)).encode()) if events else (204, b"")
        if len(events) > 20_000:
            return 400, b"too many"
        rows = (f'{when:%Y-%m-%dT%H:%M:%S}.000Z,{i % 90},5,e{i},"near, far"\n' for i, when in events)
        return 200, ("time,latitude,longitude,id,place\n" + "".join(rows)).encode()

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("EXACTKDE_OFFLINE")
    monkeypatch.delenv("EXACTKDE_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(cache, "_FIRST_PAUSE", 0.01)
    with ThreadingHTTPServer(("127.0.0.1", 0), Service) as server:
        server.requests, server.faults, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        server.events = [START, START + dt.timedelta(hours=47.9), START + dt.timedelta(days=2)]
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def quakes(server, **options):
    return datasets.usgs_earthquakes("2020-01-01", "2020-01-02", url=server.url, **options)


def test_the_last_day_is_whole_and_the_result_is_cached(server):
    assert quakes(server).lat.tolist() == quakes(server).lat.tolist() == [0, 1]
    assert len(server.requests) == 2 and server.requests[0]["minmagnitude"] == "6.5"


@quiet
def test_one_services_answer_is_never_given_for_anothers(server):
    assert len(quakes(server)) == 2
    server.events = [START]
    assert len(datasets.usgs_earthquakes("2020-01-01", "2020-01-02", url=f"{server.url}/other")) == 1
    assert len(datasets.usgs_earthquakes("2020-01-01", "2020-01-02", url=f"{server.url}/")) == 2
    assert datasets.find("quakes_m65_2020-01-01_2020-01-02.csv") is None  # where ComCat's own would be
    server.requests.clear()
    for path in ("", "/other", ""):
        datasets.open_meteo_rain(start="2020-01-01", end="2020-01-03", url=f"{server.url}{path}/rain")
        datasets.bright_stars(url=f"{server.url}{path}/stars")
    assert len(server.requests) == 4


def test_more_events_than_one_reply_holds(server):
    server.events = [START + dt.timedelta(seconds=4 * i) for i in range(43_200)]  # some on the windows' edges
    assert quakes(server).lat.tolist() == [i % 90 for i in range(43_200)]


def test_an_empty_reply_is_explained(server):
    server.events = []
    with pytest.raises(ek.InputError, match="no events"):
        quakes(server)


def test_passing_faults_are_retried(server):
    server.faults = [503, "slow", None, "cut"]
    assert quakes(server, timeout=0.3).lat.tolist() == [0, 1]
    asked_for_events = ["format" in query for query in server.requests]
    assert asked_for_events == [False, False, False, True, True]  # the count three times, then the events twice


@pytest.mark.parametrize("faults", [[400], [503] * 3, ["page"], [None, "page"], [None, "short"], [None] + ["cut"] * 3])
def test_a_broken_download_never_stays(server, faults, tmp_path):
    server.faults = list(faults)
    with pytest.raises(
        datasets.DownloadError, match=r"save it as quakes_m65_2020-01-01_2020-01-02\.csv.*EXACTKDE_DATA"
    ):
        quakes(server)
    assert len(server.requests) == len(faults) and not list(tmp_path.glob("cache/*"))


@quiet
def test_rain_and_stars(server, tmp_path):
    loaders = (
        (lambda: datasets.open_meteo_rain(start="2020-01-01", end="2020-01-03", url=f"{server.url}/rain"), 1),
        (lambda: datasets.bright_stars(url=f"{server.url}/stars"), 9096),
    )
    for done, (load, count) in enumerate(loaders):
        for fault in ("page", "short"):
            server.faults = [fault]
            with pytest.raises(datasets.DownloadError):
                load()
        assert len(list(tmp_path.glob("cache/*"))) == done and len(load()) == count
    assert {"timezone", "models"} <= set(server.requests[0])


def test_the_data_folder_comes_first(server, tmp_path, monkeypatch):
    (tmp_path / "quakes_m65_1990_2024.csv").write_text("lat,lon\n1,2\n")
    monkeypatch.setenv("EXACTKDE_DATA", str(tmp_path))
    assert len(datasets.usgs_earthquakes(url=server.url)) == 1 and not server.requests


def test_with_no_connection_it_fails_at_once(server, monkeypatch):
    pauses = []
    monkeypatch.setattr(cache, "time", SimpleNamespace(sleep=pauses.append))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(datasets.DownloadError, match=r"no connection.*bsc5\.dat"):
            datasets.bright_stars(url=f"http://127.0.0.1:{closed.getsockname()[1]}")
    assert pauses == [0]  # one attempt, with no wait


def rain(server, start="2020-01-01", end="2020-01-03"):
    return datasets.open_meteo_rain(start=start, end=end, url=f"{server.url}/rain")


def test_gaps_in_the_rain_are_counted(server):
    for _ in ("downloaded", "cached"):
        with pytest.warns(ek.ExactKDEWarning, match="1 row.*no number in 'precipitation_sum.*NaN"):
            assert rain(server).month_days == ["01-01"]
    with pytest.raises(datasets.DownloadError, match="every day"):
        rain(server, start="2019-12-31")
    with pytest.raises(ek.InputError, match="1940"):
        rain(server, start="1939-12-31")


def test_a_rate_limit_is_waited_out_unless_it_is_long(server, monkeypatch):
    pauses = []
    monkeypatch.setattr(cache, "time", SimpleNamespace(sleep=pauses.append))
    server.faults, server.retry_after = [429], "3600"
    with pytest.raises(datasets.DownloadError, match="429"):
        quakes(server)
    server.faults, server.retry_after = [429], "60"
    assert len(quakes(server)) == 2 and max(pauses) == 60


def test_a_period_that_is_not_over_is_not_cached(server, tmp_path):
    assert len(datasets.usgs_earthquakes("2020-01-01", dt.date.today(), url=server.url)) == 3
    assert not list(tmp_path.glob("cache/*"))
