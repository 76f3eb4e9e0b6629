"""Run the commands on the manual's pages. As a script, it redraws the figures that they make."""

import contextlib
import io
import json
import re
import shlex
import shutil
import tempfile
from pathlib import Path

from PIL import Image

from exactkde.cli import main

DOCS = Path(__file__).parent
PAGES = [DOCS.parent / "README.md", DOCS.parent / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
_OUTLINE = {"type": "Polygon", "coordinates": [[[-170, 50], [-130, 50], [-150, 70], [-170, 50]]]}


def run(command):
    """Its exit status, and all that it printed."""
    with io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) as printed:
        try:
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
                main(shlex.split(command))
        except SystemExit as ended:
            return ended.code, printed.buffer.getvalue().decode()
    raise AssertionError(f"{command} gave no exit status")


def examples(page):
    """Each command, and the output shown under it. The working folder gets the files that they read."""
    if page.parent.name != "start":  # a start page must get its own
        run("demo --copy .")
        shutil.copy("earthquake_week.csv", "quakes.csv")
        Path("countries.geojson").write_text(json.dumps(_OUTLINE))
    blocks = "".join(re.findall(r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
    for example in blocks.replace("\\\n", "").split("$ exactkde ")[1:]:
        command, _, shown = example.partition("\n")
        yield command, shown


if __name__ == "__main__":
    for page in sorted(DOCS.glob("start/*.md")):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            for command, _ in examples(page):
                print(f"$ exactkde {command}\n{run(command)[1]}")
            for figure in Path().glob("*.png"):
                picture = Image.open(figure).convert("RGB")
                picture.thumbnail((1400, 720))  # small enough for a page, and for git
                picture.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2).save(
                    DOCS / "figures" / figure, optimize=True
                )
