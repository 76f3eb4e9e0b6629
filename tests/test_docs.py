"""The docs' commands, the notebooks and the interface. The docs' Python examples run as doctests."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import api
import pytest
from execute import NOTEBOOKS, execute

import exactkde as ek
from exactkde.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda p: p.name)
def test_commands_run_and_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, bundled in (("quakes.csv", "earthquake_week.csv"), ("rain.csv", "seattle_weather.csv")):
        shutil.copy(ROOT / "exactkde/datasets" / bundled, name)
    outline = {"type": "Polygon", "coordinates": [[[-170, 50], [-130, 50], [-150, 70], [-170, 50]]]}
    Path("countries.geojson").write_text(json.dumps(outline))
    blocks = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL))
    for example in blocks.split("$ exactkde ")[1:]:
        command, _, shown = example.partition("\n")
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(command))
        output = capsys.readouterr()
        assert ended.value.code == 0 and shown in output.out, f"{command}\n{output.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_interface_is_the_documented_one():
    assert api.render() == api.PAGE.read_text(encoding="utf-8"), "only additions are allowed: then run docs/api.py"
    assert (Path(ek.__file__).parent / "py.typed").exists()
    assert f"version: {ek.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_fitting_loads_nothing_heavy():
    code = "import sys, exactkde as ek; ek.fit(ek.CirclePoints(degrees=[1]), s=1); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"flint", "matplotlib", "mpmath", "pandas", "pyarrow", "rich", "scipy", "shapely", "sympy"}


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ImportError, match=r'exactkde\[xarray\].*pip install "xarray"'):
        ek.fit(ek.CirclePoints(degrees=[1]), s=1).grid().to_xarray()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebooks_run_on_the_public_interface(path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    cells = [cell for cell in execute(path).cells if cell.cell_type == "code"]
    assert any(
        "image/jpeg" in output.get("data", {}) or "image/png" in output.get("data", {})
        for c in cells
        for output in c.outputs
    )
    assert not re.search(r"\._[a-z]|from exactkde\.", "".join(cell.source for cell in cells))
    assert path.stat().st_size < 600_000


@pytest.mark.parametrize("path", NOTEBOOKS[1:4], ids=lambda path: path.stem)
def test_notebooks_fall_back_to_bundled_data(path, monkeypatch):
    monkeypatch.delenv("EXACTKDE_DATA", raising=False)
    assert "bundled" in "".join(
        output.get("text", "") for cell in execute(path).cells for output in cell.get("outputs", [])
    )
