"""The Python in the README and in docs/ runs, and prints what the page says that it prints."""

import re
import runpy
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar
from support import ROOT, slow

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
LONG = ("tutorial.md", "studies.md")  # they map regions and run whole sweeps


def blocks(page):
    """Each fenced block as its language, its text, and the prose since the block before."""
    parts = re.split(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), flags=re.M | re.S)
    return list(zip(parts[1::3], parts[2::3], parts[::3], strict=False))


@pytest.fixture
def pyplot():
    matplotlib.use("agg")
    from matplotlib import pyplot

    yield
    pyplot.close("all")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    "page",
    [slow(page) if page.name in LONG else page for page in PAGES],
    ids=lambda page: page.name,
)
def test_page(page, tmp_path, monkeypatch, capsys, pyplot):
    monkeypatch.chdir(tmp_path)
    names, printed = {}, None
    for language, text, prose in blocks(page):
        if language == "toml" and (files := re.findall(r"`([\w-]+\.toml)`", prose)):
            Path(files[-1]).write_text(text, encoding="utf-8")
        if language == "text" and printed is not None and not prose.strip():
            assert printed == text
        printed = None
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
            printed = capsys.readouterr().out
    if page == TUTORIAL:
        shown = set(re.findall(r"\]\(([\w-]+\.png)\)", page.read_text(encoding="utf-8")))
        assert shown and {figure.name for figure in tmp_path.glob("*.png")} == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    for target in re.findall(r"\]\(([^):#\s]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_the_reference_is_what_the_docstrings_give():
    made = runpy.run_path(str(ROOT / "docs" / "reference.py"))
    assert made["PAGE"].read_text(encoding="utf-8") == made["page"](), "run `make docs`"


def test_the_tutorial_s_numbers_follow_from_its_equations():
    sigma, gamma, c, K, w = 1 / 4, 1 / 10, 0.2, 0.026, 1 / 50

    def endemic(I):
        rate = gamma + c / (1 + I / K)
        S = 1 - I - rate * I * (1 / sigma + 1 / w)
        return S, rate / S

    def growth(I):
        S, beta = endemic(I)
        slope = gamma + c / (1 + I / K) ** 2
        jacobian = [
            [-w - beta * I, -w, -w - beta * S],
            [beta * I, -sigma, beta * S],
            [0, sigma, -slope],
        ]
        return np.linalg.eigvals(jacobian).real.max()

    fold = minimize_scalar(lambda I: endemic(I)[1], bounds=(0, 0.05), method="bounded").fun
    hopf = endemic(brentq(growth, 0.03, 0.05))[1]
    # The branch leaves I = 0 upright where the slope of beta in I is zero.
    upright = c / ((gamma + c) * (1 + (gamma + c) * (1 / sigma + 1 / w)))
    text = TUTORIAL.read_text(encoding="utf-8")
    assert f"LP   beta = {fold:.4f}" in text and f"H    beta = {hopf:.4f}" in text
    assert f"down to R0 = {fold / (gamma + c):.3f}" in text
    assert f"DBP  beta = {gamma + c:.4f}  K = {upright:.4f}" in text
