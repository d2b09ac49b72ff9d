"""The examples in the docstrings, the README and the manual print what they show."""

import doctest
import importlib
import pkgutil
import re
import runpy
import shlex
import shutil

import numpy as np
import pytest

import latwave
from support import ROOT, run_command

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A working folder with the examples, so that what a page writes stays out of the tree."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def labels(svg):
    return re.findall(r">([^<]+)</text>", svg.read_text(encoding="utf-8"))


def failures_and_examples(tests):
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    outcomes = [runner.run(test) for test in tests]
    return sum(each.failed for each in outcomes), sum(each.attempted for each in outcomes)


def test_docstrings(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = [f"latwave.{module.name}" for module in pkgutil.iter_modules(latwave.__path__)]
    # It has no examples, and needs a package that these tests do without.
    names.remove("latwave.sionna")
    finder, known = doctest.DocTestFinder(), {"latwave": latwave, "np": np}
    modules = map(importlib.import_module, ["latwave", *names])
    tests = [test for module in modules for test in finder.find(module, globs=known)]
    failures, examples = failures_and_examples(tests)
    assert failures == 0 and examples > 20
    assert all(">>>" in getattr(latwave, name).__doc__ for name in {*latwave.__all__} - {"results"})


def test_pycon_blocks(clone):
    """The blocks of one page share their names."""
    tests = []
    for page in PAGES:
        source = "\n".join(blocks(page, "pycon"))
        tests.append(doctest.DocTestParser().get_doctest(source, {}, page.name, None, 0))
    failures, examples = failures_and_examples(tests)
    assert failures == 0 and examples > 10
    for figure in ["distribution.pdf", "rates.pdf"]:
        assert (clone / figure).read_bytes().startswith(b"%PDF")


def test_the_tutorials_commands_write_its_tables_and_its_figure(clone):
    for line in "".join(blocks(DOCS / "tutorial.md", "sh")).replace("\\\n", "").splitlines():
        program, *arguments = shlex.split(line)
        run = run_command(*arguments)
        assert (program, run.returncode) == ("latwave", 0), run.stderr
    rates = np.genfromtxt("equations.csv", delimiter=",", names=True)["rate"]
    assert rates == pytest.approx(latwave.cof(latwave.load("examples/survey.csv"), snr_db=20).rate)
    assert "single user" in labels(clone / "rates.svg")
    assert labels(clone / "rates.svg") == labels(DOCS / "rates.svg")


def test_the_picture_of_exclusion_has_the_optimum_on_its_curve(tmp_path):
    script = runpy.run_path(str(ROOT / "scripts" / "draw_exclusion.py"))
    best = latwave.cof(script["CHANNEL"], power=script["POWER"])
    assert script["envelope"](best.a @ script["W"]) == pytest.approx(best.objective)
    script["draw"](tmp_path / "exclusion.svg")
    for folder in [tmp_path, DOCS]:
        assert f"a = {(*best.a.tolist(),)}" in labels(folder / "exclusion.svg")


def test_links_between_pages_lead_to_files_and_headings():
    def prose(page):
        return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)

    def anchors(page):
        headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    links = [
        (page, path, anchor)
        for page in [*PAGES, ROOT / "examples" / "README.md"]
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    ]
    assert len(links) > 100
    for page, path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (page, path, anchor)
