"""Editing a task and asking about it."""

import gzip
import re
import time

import pytest
from playground import DIST, ROOT, Playground
from playwright.sync_api import expect

# No plan makes 2^a - 3^b this number, and mplan has no way to prove that.
ENDLESS = {
    "domain": """(define (domain powers) (:requirements :fluents) (:functions (x) (y))
      (:action double :effect (scale-up (x) 2)) (:action triple :effect (scale-up (y) 3)))""",
    "problem": """(define (problem gap) (:domain powers) (:init (= (x) 1) (= (y) 1))
      (:goal (= (- (x) (y)) 1000003)))""",
}


def test_the_page_is_under_3_mb_compressed() -> None:
    sizes = {file.name: len(gzip.compress(file.read_bytes(), 6)) for file in DIST.iterdir()}
    assert "mplan.wasm" in sizes
    assert sum(sizes.values()) < 3_000_000


@pytest.mark.parametrize("width", [1366, 375])
def test_a_mistake_is_underlined_and_the_mended_task_is_solved(play: Playground, width: int) -> None:
    page = play.page
    page.set_viewport_size({"width": width, "height": 768})
    expect(play.verdict).to_have_text("No errors")
    play.photograph(f"start-{width}")
    play.choose("new")
    top = page.locator("#editors").bounding_box()["y"]
    play.editor("problem").get_by_text("(:goal").click()
    for key in ["End", "ArrowLeft", "ArrowLeft", "ArrowLeft", "s"]:
        page.keyboard.press(key)
    expect(page.locator("#problem .cm-lintRange-error")).to_have_text("dones")
    expect(page.locator("#findings")).to_contain_text("did you mean done?")
    play.photograph(f"error-{width}")
    assert page.locator("#editors").bounding_box()["y"] < top + 5, "the first edit added a row to the header"
    page.click("#any")
    expect(play.details).to_contain_text("dones")

    play.editor("problem").press("Backspace")
    expect(play.verdict).to_have_text("No errors")
    expect(page.locator(".cm-lintRange-error")).to_have_count(0)
    page.keyboard.press("Control+Enter")
    expect(play.report.locator("#actions")).to_have_text("(work)")

    play.choose("metric-logistics/parcel")
    page.click("#fewest")
    expect(play.headline).to_contain_text("6 steps (fewest possible), 7 actions")
    expect(play.report.locator("#position")).to_have_text("step 1 of 6")
    expect(play.headline).to_be_in_viewport()
    play.photograph(f"plan-{width}")
    assert page.evaluate("document.documentElement.scrollWidth") == width
    page.click("#plan-tab")
    expect(page.locator("#plan-text")).to_contain_text("(load parcel van post-office)")
    assert play.downloaded("#save-plan") == page.text_content("#plan-text")


def test_the_lints_are_underlined_after_characters_of_any_width(play: Playground) -> None:
    play.write(
        domain="""(define (domain d) (:predicates (\U0001d465) (p) (never))
          (:action a :effect (p)) (:action b :precondition (never) :effect (p)))""",
        problem="(define (problem q) (:domain d) (:init (\U0001d465) (wrong)) (:goal (and (p) (missing))))",
    )
    expect(play.page.locator("#problem .cm-lintRange-error").last).to_have_text("missing")
    play.write(problem="(define (problem q) (:domain d) (:init) (:goal (p)))")
    expect(play.page.locator("#findings .warning code").get_by_text("b", exact=True)).to_be_visible()
    expect(play.page.locator("#domain .cm-lintRange-warning").first).to_be_visible()


def test_an_explanation_links_to_its_lines_even_after_an_edit(play: Playground) -> None:
    play.choose("truck/truck-too-big")
    play.page.click("#any")
    expect(play.headline).to_have_text("No plan exists")
    link = play.details.locator("li", has_text="(<= ?load 30)").get_by_role("button")
    expect(link).to_have_text("domain, line 14")
    play.prepend("domain", "; one more line\n")
    expect(play.page.locator("#stale")).to_be_visible()
    link.click()
    assert "(<= ?load 30)" in play.selection()
    play.photograph("no-plan")
    play.details.get_by_role("button", name="problem, line 6").first.click()
    assert play.selection() == "(good-trip)"


def test_a_horizon_bounds_the_steps(play: Playground) -> None:
    play.page.fill("#horizon", "3")
    play.page.click("#fewest")
    expect(play.headline).to_have_text(re.compile("No plan.* 3 steps"))


def test_a_long_search_shows_progress_and_can_be_stopped(play: Playground) -> None:
    play.write(**ENDLESS)
    play.page.click("#any")
    expect(play.page.locator("#progress")).to_contain_text(re.compile(r"\d (state|conflict)"))
    play.photograph("running")
    play.page.click("#stop")
    expect(play.headline).to_have_text("No answer")
    deadline = time.monotonic() + 30
    while play.page.workers:
        assert time.monotonic() < deadline, "the search goes on unseen"
        play.page.wait_for_timeout(100)
    expect(play.page.locator("#running")).to_be_hidden()
    play.photograph("stopped")
    play.choose("truck/truck-deliver")
    play.page.click("#best")
    expect(play.headline).to_contain_text("best possible")


def test_stopping_shows_the_best_plan_so_far(play: Playground) -> None:
    play.choose("metric-logistics/m-log-c")
    play.page.click("#best")
    expect(play.page.locator("#progress")).to_contain_text("best so far")
    play.page.click("#stop")
    expect(play.headline).to_contain_text("best found, not proved optimal")
    expect(play.details).to_contain_text("This is the best plan so far")
    expect(play.report.locator("#timeline rect[fill]").first).to_be_visible()
    play.photograph("best-so-far")
    last_heard = re.search(r"\(total-fuel\) = \S+", play.page.text_content("#progress"))
    assert last_heard[0] in play.headline.inner_text()


def test_the_formula_follows_the_task_and_the_steps(play: Playground) -> None:
    play.choose("truck/truck-deliver")
    play.page.click("#formula-tab")
    expect(play.editor("formula")).to_contain_text("~move-truck@0 | deliver@1")
    play.photograph("formula")
    play.page.fill("#formula-steps", "2")
    expect(play.editor("formula")).to_contain_text("move-truck@1")
    assert play.downloaded("#save-formula").startswith("lcnf 1\n")
    play.prepend("domain", "(")
    expect(play.page.locator("#formula-status")).to_contain_text("No formula")


def test_every_problem_of_the_project_is_an_example(play: Playground) -> None:
    listed = play.page.locator("optgroup option").all_inner_texts()
    assert set(listed) == {file.stem for file in (ROOT / "problems").glob("*.pddl")}


def test_a_task_with_time(play: Playground) -> None:
    play.write(
        domain="""(define (domain d) (:requirements :durative-actions) (:predicates (hot) (served))
          (:durative-action boil :duration (= ?duration 3) :effect (at end (hot)))
          (:action serve :precondition (hot) :effect (served)))""",
        problem="(define (problem tea) (:domain d) (:init) (:goal (served)))",
    )
    for question in "#any", "#fewest", "#best":
        play.page.click(question)
        expect(play.headline).to_contain_text("makespan 3.01")
    expect(play.report.locator("#actions")).to_contain_text("(boil)")
    play.photograph("time")
    play.page.click("#plan-tab")
    expect(play.page.locator("#plan-text")).to_contain_text("0: (boil) [3]")
    play.page.click("#formula-tab")
    expect(play.editor("formula")).to_contain_text("boil")


def test_the_words_of_time_are_coloured(play: Playground) -> None:
    play.write(
        domain="""(:durative-action a :condition (and (at start (p)) (over all (at start goal)))
          :effect (at end (increase (x) (* #t 2))))"""
    )
    operators = ["and", "at start", "over all", "at end", "increase"]
    expect(play.editor("domain").locator(".operator")).to_have_text(operators)
    keywords = [":durative-action", ":condition", ":effect", "#t"]
    expect(play.editor("domain").locator(".keyword")).to_have_text(keywords)


@pytest.mark.parametrize(
    ("depth", "outcome"), [(100, "1 action"), (495, "1 action|nested too deeply"), (50_000, "cannot use")]
)
def test_deep_nesting_gets_an_answer_or_an_error(play: Playground, depth: int, outcome: str) -> None:
    goal = "(or (q) (and (p) " * depth + "(p)" + "))" * depth
    play.write(
        domain="(define (domain d) (:predicates (p) (q)) (:action a :effect (and (p) (q))))",
        problem=f"(define (problem deep) (:domain d) (:init) (:goal {goal}))",
    )
    play.page.click("#fewest")
    expect(play.page.locator("#answer-panel")).to_contain_text(re.compile(outcome))
