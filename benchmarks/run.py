"""Run the benchmarks, each in a process of its own, and print one Markdown table.

    python benchmarks/run.py [NAME ...]

Every benchmark asserts that the answers it timed are right. Peak memory includes the rival's.
"""

import json
import resource
import subprocess
import sys
import warnings

import battery  # noqa: F401 (each registers its benchmarks)
import catalogues  # noqa: F401
import certified  # noqa: F401
import fast  # noqa: F401
import forecasts  # noqa: F401
import inference  # noqa: F401
import reading  # noqa: F401
import rounded  # noqa: F401
import scale  # noqa: F401
import skill  # noqa: F401
import special  # noqa: F401
from harness import BENCHMARKS, NoDataError, Row

import exactkde as ek


def run_here(name):
    warnings.simplefilter("ignore", ek.ExactKDEWarning)
    try:
        rows = list(BENCHMARKS[name]())
    except NoDataError as error:
        rows = [Row(name, "", "", f"skipped: {error}", "", None)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"rows": [(*row[:-1], None if row.met is None else bool(row.met)) for row in rows], "peak": peak}))


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"unknown: {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}")
    print("| Job | exactkde | Beside | Result | Target | Met | Peak memory |\n" + "| --- " * 7 + "|")
    for name in names or BENCHMARKS:
        # Its stderr is captured, as a terminal would switch on the progress bars.
        done = subprocess.run([sys.executable, __file__, "--here", name], capture_output=True, text=True)
        if done.returncode:
            sys.exit(done.stderr)
        report = json.loads(done.stdout)
        for *cells, met in report["rows"]:
            verdict = {True: "yes", False: "**no**", None: ""}[met]
            print(f"| {' | '.join(cells)} | {verdict} | {report['peak'] / 1e9:.2f} GB |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--here"]:
        run_here(sys.argv[2])
    else:
        main(sys.argv[1:])
