"""The docs' commands, the notebooks and the interface. The docs' Python examples run as doctests."""

import os
import re
import subprocess
import sys
from pathlib import Path

import interface
import pytest
from examples import PAGES, examples, run
from execute import NOTEBOOKS, execute
from nbclient.exceptions import CellExecutionError

import exactkde as ek

ROOT = Path(__file__).parents[1]
WITH_DATA = [path for path in NOTEBOOKS if "This lesson needs" in path.read_text()]


@pytest.mark.parametrize("page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda p: p.name)
def test_commands_run_and_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for command, shown in examples(page):
        status, printed = run(command)
        assert status == 0 and all(line in printed for line in shown.splitlines()), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_source_cites_only_pages_that_exist():
    text = "".join(path.read_text() for path in (ROOT / "exactkde").rglob("*.py"))
    assert [page for page in re.findall(r"docs/[\w/-]+\.md", text) if not (ROOT / page).exists()] == []


@pytest.mark.parametrize("name", interface.commands.commands)
def test_help_lists_every_flag_and_ends_with_an_example(name):
    status, printed = run(f"{name} --help")
    flags = [flag for each in interface.commands.commands[name].params for flag in each.opts if flag.startswith("-")]
    assert status == 0 and [flag for flag in flags if flag not in printed] == []
    assert f"exactkde {name}" in printed.partition("\nExamples:\n")[2].splitlines()[-1]


def test_copying_the_examples_overwrites_nothing(tmp_path):
    (tmp_path / "stars.csv").write_text("mine")
    status, printed = run(f"demo --copy '{tmp_path}'")
    assert status == 0 and "left as it is" in printed and (tmp_path / "stars.csv").read_text() == "mine"
    assert len(ek.read(tmp_path / "earthquake_week.csv")) == 1707


def test_no_public_name_argument_or_flag_disappears():
    assert sorted(interface.recorded() - interface.current()) == [], "programs depend on these: put them back"
    assert sorted(interface.current() - interface.recorded()) == [], "if they are for good, run tests/interface.py"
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
    if path in WITH_DATA and not os.environ.get("EXACTKDE_DATA"):
        pytest.skip("needs EXACTKDE_DATA")
    monkeypatch.delenv("MPLBACKEND")
    cells = [cell for cell in execute(path).cells if cell.cell_type == "code"]
    assert any(
        "image/jpeg" in output.get("data", {}) or "image/png" in output.get("data", {})
        for c in cells
        for output in c.outputs
    )
    assert not re.search(r"\._[a-z]|from exactkde\.", "".join(cell.source for cell in cells))
    assert path.stat().st_size < 600_000


@pytest.mark.parametrize("path", WITH_DATA, ids=lambda path: path.stem)
def test_a_notebook_without_its_data_says_how_to_get_it_and_stops(path, monkeypatch):
    monkeypatch.delenv("EXACTKDE_DATA", raising=False)
    with pytest.raises(CellExecutionError, match=r"(Download|FileNotFound)Error.*EXACTKDE_DATA"):
        execute(path)
