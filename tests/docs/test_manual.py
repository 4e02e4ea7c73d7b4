import doctest
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import typer

from descalce.cli.main import application

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def test_the_reference_pages_are_current():
    for path, text in runpy.run_path(str(DOCS / "reference.py"))["pages"]().items():
        assert path.read_text() == text, "run `make docs`"


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


def test_every_command_in_the_manual_exists_with_its_options():
    known = typer.main.get_command(application()).commands
    calls = [words for page in PAGES for words in commands(page) if words[0] == "descalce"]
    assert len(calls) > 20
    for _, name, *words in calls:
        options = {option for parameter in known[name].params for option in parameter.opts}
        assert {word for word in words if re.match(r"--?[a-z]", word)} <= options, (name, words)


@pytest.mark.usefixtures("prefect_api")
def test_the_first_run_works_as_written(cli, tmp_path, monkeypatch):
    shutil.copytree(DOCS / "example", tmp_path / "docs" / "example")
    monkeypatch.chdir(tmp_path)
    page, said = DOCS / "first-run.md", ""
    for program, *arguments in commands(page):
        if program == "descalce":
            said += cli(*arguments).out
        else:
            subprocess.run([program, *arguments], check=True)
    assert blocks(page, "toml") == [(DOCS / "example" / "loans" / "map.toml").read_text()]
    assert "48 (source: rating)" in said  # the dollar ends at 40, and 2A bears 20%
    assert f"{29_200_000 / 198_000_000:.2%}" in said  # net assets over assets
    assert 'lang="es' in (tmp_path / "banco/reports/2025-12-31/report.html").read_text()


def test_the_python_page_holds():
    result = doctest.testfile(str(DOCS / "python.md"), module_relative=False)
    assert (result.failed, result.attempted > 5) == (0, True)
    for imports in blocks(DOCS / "python.md", "python"):
        exec(imports)


@pytest.mark.parametrize(("page", "count"), [("mismatch.md", 2), ("provisions.md", 1)])
def test_a_models_scenarios_are_valid_settings(bank, page, count):
    bank.configure('rules = "pe"\n' + "".join(blocks(DOCS / "models" / page, "toml")))
    assert len(bank.workspace.settings().stress) == count
