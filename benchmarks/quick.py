"""Run whole commands for this checkout and for a git revision, and list what became slower or larger.

    python benchmarks/quick.py REVISION [--only PATTERN] [--list]

The commands are those of the README and the start pages, and the same kinds on the real files in EXACTKDE_DATA.
The exit status is 1 if one is listed, or fails in this checkout.

This process imports nothing heavy, as a child's peak memory is never reported as less than its parent's.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/start/*.md"))]
MOST_RATIO = 1.3
MOST_ROUNDS = 4  # noise only adds time, so a suspect is listed only if its best of so many runs is still too slow
STEADY_FROM = 1.4  # a peak of memory varies by a few percent, so such a ratio needs no second run
MOST_WARM_UPS = 2
REFUSED = 2  # the exit status for an unknown command or option, or a file that cannot be read

JAPAN = "--lat 31.0296 45.5515 --lon 129.4085 145.5431"
# The largest catalogues are mapped whole only once, as each such map takes a sixth of the four minutes.
ON_REAL_FILES = [
    f"prob data/quakes_m65_1990_2024.csv --s 0.05 {JAPAN} --digits 50",
    "prob data/quakes_m65_1990_2024.csv --kernel auto --regions data/ne_110m_countries.geojson",
    "map data/quakes_m65_1990_2024.csv -o m65.png",
    "map data/quakes_m55_1965_2016.csv -o m55.png",
    "map data/italy_2005_2021.csv --where mag>=3 -o italy.png",
    "score data/gcmt_1976_2019.csv --where mag>=5.95 --split 2005-01-01",
    "map data/bsc5.dat -o bright_stars.png",
    "prob data/open_meteo_london_daily.csv --kernel auto --arc 185 265",
    "prob data/la_rain_noaa_1900_2025.csv --where Precipitation>0 --s 2 --dates 02-01 03-31",
    "fit data/camera_traps_benin_2024.csv --kernel auto --times-column time",
    "map data/fault_strikes_california.csv --degrees-column strike --axial -o faults.png",
]

_LIST_COMMANDS = """
import json, pathlib, sys
from examples import examples
print(json.dumps([command for page in sys.argv[1:] for command, _ in examples(pathlib.Path(page))]))
"""


class Cost(NamedTuple):
    seconds: float
    peak: int  # bytes

    def __str__(self):
        return f"{self.seconds:6.2f} s {self.peak / 1e6:5.0f} MB"


class CommandError(Exception):
    def __init__(self, status, printed):
        last_line = printed.strip().rpartition("\n")[2]
        super().__init__(f"exit status {status}: {last_line}")
        self.status = status


class Side:
    """One version of the source, with its own working folder and caches."""

    def __init__(self, source, home, data):
        self.package = source / "exactkde"
        self.folder = home / "work"
        self.caches = home / "caches"
        self.folder.mkdir(parents=True)
        if data:
            (self.folder / "data").symlink_to(data)
        # Without these, bytecode and compiled loops are kept beside the source, where `_cached` sees them.
        dropped = ("PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX", "NUMBA_CACHE_DIR")
        self.environment = {name: value for name, value in os.environ.items() if name not in dropped}
        self.environment |= {
            "PYTHONPATH": str(source),
            "XDG_CACHE_HOME": str(self.caches),
            "EXACTKDE_CACHE": str(self.caches / "exactkde"),
            "EXACTKDE_OFFLINE": "1",
        }

    def python(self, *arguments, **environment):
        """What the interpreter prints."""
        command = [sys.executable, *arguments]
        environment = self.environment | environment
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"could not set up {self.package}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def prepare(self):
        imported = self.python("-c", "import exactkde; print(exactkde.__file__)").strip()
        if Path(imported).resolve().parent != self.package.resolve():
            sys.exit(f"Python imports {imported} in place of {self.package}: use an editable install, or none")
        self.python("-m", "compileall", "-q", self.package)
        self.python("-m", "exactkde", "demo", "--copy", ".")

    def measure(self, command):
        """The cost of a warm run. One that wrote to a cache was a first use, and does not count."""
        for _ in range(MOST_WARM_UPS):
            before = self._cached()
            cost = self._run(command)
            if self._cached() == before:
                return cost
        return self._run(command)

    def _cached(self):
        paths = [*self.package.rglob("__pycache__/*"), *self.caches.rglob("*")]
        return {(path, path.stat().st_mtime_ns) for path in paths if path.is_file()}

    def _run(self, command):
        arguments = [sys.executable, "-m", "exactkde", *shlex.split(command)]
        with tempfile.TemporaryFile("w+", errors="replace") as printed:  # no terminal, so no progress bars
            start = time.perf_counter()
            child = subprocess.Popen(
                arguments,
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=printed,
            )
            _, ending, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            child.returncode = os.waitstatus_to_exitcode(ending)
            if child.returncode:
                printed.seek(0)
                raise CommandError(child.returncode, printed.read())
        unit = 1 if sys.platform == "darwin" else 1024
        return Cost(seconds, usage.ru_maxrss * unit)


def export(revision, folder):
    archive = subprocess.run(["git", "archive", revision, "exactkde"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"git cannot export {revision}: give a commit or a tag of this repository\n{archive.stderr.decode()}")
    folder.mkdir()
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def data_folder():
    folder = Path(os.environ.get("EXACTKDE_DATA") or ROOT.parent / "shared" / "data")
    return folder.resolve() if folder.is_dir() else None


def page_commands(side):
    """Those that the manual's own tests run, and the one behind `make demo`."""
    path = os.pathsep.join([str(ROOT), str(ROOT / "docs")])
    shown = json.loads(side.python("-c", _LIST_COMMANDS, *PAGES, PYTHONPATH=path))
    return list(dict.fromkeys(["demo", *shown]))


def real_commands(data):
    if data is None:
        print(f"SKIPPED: {len(ON_REAL_FILES)} commands on real files, as EXACTKDE_DATA names no folder")
        return
    for command in ON_REAL_FILES:
        missing = [name for name in re.findall(r"data/(\S+)", command) if not (data / name).is_file()]
        if missing:
            print(f"SKIPPED, as {missing[0]} is not in {data}: {command}")
        else:
            yield command


def picked(commands, pattern):
    """Those that match, and the earlier ones that write what they read."""
    kept = []
    named = set()
    for command in reversed(commands):
        outputs = re.findall(r" -o (\S+)", command)
        if re.search(pattern, command) or named.intersection(outputs):
            kept.append(command)
            named.update(shlex.split(command))
    return kept[::-1]


def best(costs):
    return Cost(min(cost.seconds for cost in costs), min(cost.peak for cost in costs))


def growth(now, then):
    """In words, each ratio that is past the limit."""
    ratios = {"slow": now.seconds / then.seconds, "large": now.peak / then.peak}
    return [f"{ratio:.2f} times as {word}" for word, ratio in ratios.items() if ratio > MOST_RATIO]


def compare(command, here, there):
    """A row of the table, and the faults. The sides take turns, so that a slow spell hits them both."""
    ours = []
    theirs = []
    for _ in range(MOST_ROUNDS):
        try:
            ours.append(here.measure(command))
        except CommandError as error:
            return "ERROR", [f"fails with {error}"]
        try:
            theirs.append(there.measure(command))
        except CommandError as error:
            verdict = "new" if error.status == REFUSED else "failed"
            return f"{best(ours)}  {verdict:>17}", []
        now = best(ours)
        then = best(theirs)
        faults = growth(now, then)
        if now.seconds <= MOST_RATIO * then.seconds and not MOST_RATIO < now.peak / then.peak < STEADY_FROM:
            break
    return f"{now}  {then}  {now.seconds / then.seconds:5.2f} {now.peak / then.peak:6.2f}", faults


def main(revision, only, list_only, temporary):
    start = time.perf_counter()
    data = data_folder()
    here = Side(ROOT, temporary / "here", data)
    there = Side(export(revision, temporary / "source"), temporary / "there", data)
    commands = picked([*page_commands(here), *real_commands(data)], only)
    if not commands:
        sys.exit(f"no command matches {only!r}: --list shows them all")
    if list_only:
        print(*commands, sep="\n")
        return 0
    here.prepare()
    there.prepare()

    print(f"{'this checkout':>17}  {revision:>17}   time memory  exactkde ...")
    listed = []
    for command in commands:
        row, faults = compare(command, here, there)
        print(f"{row:50}  {command}", flush=True)
        if faults:
            listed.append(f"  {' and '.join(faults)}: exactkde {command}")

    print(f"\nCommands run: {len(commands)}, in {time.perf_counter() - start:.0f} s.")
    if listed:
        print(f"Worse than at {revision}:", *listed, sep="\n")
        return 1
    print(f"None is over {MOST_RATIO} times as slow or as large as at {revision}.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("revision")
    parser.add_argument("--only", default="", metavar="PATTERN", help="run the commands that hold this regex")
    parser.add_argument("--list", action="store_true", help="print the commands, and run none")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(given.revision, given.only, given.list, Path(folder)))
