"""The page of `--report`, in Chromium. $MPLAN is the program."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, sync_playwright

from harness.peers import ROOT

TUTORIAL = ROOT / "docs" / "tutorial"


@pytest.fixture(scope="module")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser: Browser) -> Iterator[Page]:
    """A page that must raise no error and fetch nothing but itself."""
    page, errors, requests = browser.new_page(), [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    yield page
    assert not errors
    assert len(requests) == 1


def show(page: Page, folder: Path, domain: Path, problem: Path, *flags: str) -> int:
    report = folder / "report.html"
    code = subprocess.call([os.environ["MPLAN"], domain, problem, "--report", report, *flags])
    page.goto(report.as_uri())
    return code


def test_a_short_plan_can_be_stepped_through(page: Page, tmp_path: Path) -> None:
    assert show(page, tmp_path, TUTORIAL / "garden.pddl", TUTORIAL / "two-beds.pddl", "--shortest") == 0
    assert page.locator("#timeline .name").all_inner_texts() == ["beans", "robbie", "roses", "shed"]
    assert page.locator("figcaption").all_inner_texts() == ["(water robbie)"]
    assert page.locator("#values .changed").all_inner_texts() == ["(water robbie) = 0 → 10"]
    page.click("#next")
    assert page.inner_text("#actions") == "(move robbie shed roses)"
    assert page.locator("#facts .deleted").all_inner_texts() == ["(at robbie shed)"]
    page.locator("#timeline rect[fill]").first.click()
    assert page.inner_text("#actions") == "(move robbie roses beans)"
    page.fill("#filter", "water r")
    assert page.inner_text("#values") == "(water robbie) = 6"
    assert "horizon 5\tsat" in page.inner_text("#horizons")
    assert not page.is_visible("#improvement")


def test_a_plan_of_2000_actions_shows_every_state(page: Page, tmp_path: Path) -> None:
    domain, problem = tmp_path / "domain.pddl", tmp_path / "problem.pddl"
    domain.write_text("""(define (domain jugs) (:requirements :fluents) (:functions (level ?jug))
        (:action drip :parameters (?jug) :effect (increase (level ?jug) 0.5)))""")
    jugs = [f"jug{number}" for number in range(1, 21)]
    problem.write_text(f"""(define (problem rain) (:domain jugs) (:objects {" ".join(jugs)})
        (:init {" ".join(f"(= (level {jug}) 0)" for jug in jugs)})
        (:goal (and {" ".join(f"(= (level {jug}) 50)" for jug in jugs)})))""")
    assert show(page, tmp_path, domain, problem) == 0
    assert page.locator("#timeline rect[fill]").count() == 2000
    assert page.locator("figure").count() == 20
    page.press("#step", "End")
    assert [line.split()[-1] for line in page.locator("#values li").all_inner_texts()] == ["50"] * 20


def test_without_a_plan_the_page_says_why(page: Page, tmp_path: Path) -> None:
    assert show(page, tmp_path, TUTORIAL / "garden.pddl", TUTORIAL / "pumpkins.pddl") == 11
    assert page.inner_text("#summary").startswith("no plan exists")
    assert "(watered pumpkins)" in page.inner_text("#reasons")
    assert not page.is_visible("#plan")


def test_markup_from_the_input_stays_text(page: Page, tmp_path: Path) -> None:
    domain, problem = tmp_path / "domain.pddl", tmp_path / "problem.pddl"
    markup = "</script><b id=x>"
    domain.write_text(f"""(define (domain square) (:requirements :fluents) (:functions (x))
        (:action grow :effect (assign (x) (* (x) (x))))) ; {markup}""")
    problem.write_text("(define (problem p) (:domain square) (:init (= (x) 2)) (:goal (> (x) 9)))")
    assert show(page, tmp_path, domain, problem, "--horizon=3") == 34
    assert markup in page.inner_text("#reasons")
    assert page.locator("#x").count() == 0


def test_best_shows_the_cost_and_the_bound_over_time(page: Page, tmp_path: Path) -> None:
    files = TUTORIAL / "garden.pddl", TUTORIAL / "two-beds.pddl"
    assert show(page, tmp_path, *files, "--best") == 0
    words = page.inner_text("#improvement figcaption").split()
    assert words[1] == words[4]
    assert page.locator("#improvement path.curve").count() == 2


def test_a_plan_with_time_is_a_gantt_chart_above_its_fluents(page: Page, tmp_path: Path) -> None:
    assert show(page, tmp_path, ROOT / "domains/timed-logistics.pddl", ROOT / "problems/express.pddl") == 0
    assert page.locator("#timeline rect[fill]").count() == 7
    assert page.locator("#tracks .name").all_inner_texts() == ["(fuel plane)", "(fuel van)"]
    page.locator("#timeline rect[fill]", has_text="(travel plane").click(position={"x": 2, "y": 5})
    assert page.inner_text("#position") == "time 1.26"
    assert "(fuel plane) = 240" in page.inner_text("#values")
    above, below = (cursor.bounding_box() for cursor in page.locator(".now").all())
    assert abs(above["x"] - below["x"]) < 1
