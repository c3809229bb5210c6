"""The user's work is kept and can be shared, and what comes from outside stays text."""

import base64
import json
import zlib
from pathlib import Path

import pytest
from playground import ROOT, Playground
from playwright.sync_api import Browser, BrowserContext, expect

MARKUP = "</script><img/id=x/src=x/onerror=document.title=1337>"


def fragment(content: object) -> str:
    packed = zlib.compress(json.dumps(content).encode())
    return "#task=" + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def test_work_survives_a_reload_and_opening_an_example(play: Playground) -> None:
    play.prepend("problem", "; mine\n")
    play.page.reload()
    expect(play.editor("problem")).to_contain_text("; mine")
    play.choose("metric-logistics/parcel")
    expect(play.editor("problem")).not_to_contain_text("; mine")
    play.prepend("problem", "; another\n")
    expect(play.drafts).to_have_count(2)
    play.page.once("dialog", lambda dialog: dialog.accept())
    play.page.click("#delete")
    expect(play.drafts).to_have_count(1)
    expect(play.editor("problem")).to_contain_text("; mine")


def test_two_tabs_do_not_write_over_each_other(
    play: Playground, context: BrowserContext, address: str
) -> None:
    play.prepend("problem", "; both\n")
    other = Playground(context, address)
    expect(other.editor("problem")).to_contain_text("; both")
    other.prepend("problem", "; second\n")
    play.page.wait_for_function("() => JSON.stringify(localStorage).includes('; second')")
    play.prepend("problem", "; first\n")
    for tab, own in [(play, "; first; both"), (other, "; second; both")]:
        tab.page.reload()
        expect(tab.editor("problem")).to_contain_text(own)


@pytest.mark.parametrize("act", ["edit", "delete"])
@pytest.mark.parametrize("is_asleep", [False, True])
def test_a_tab_keeps_what_it_shows_whatever_another_does(
    play: Playground, context: BrowserContext, address: str, act: str, is_asleep: bool
) -> None:
    play.prepend("problem", "; mine\n")
    other = Playground(context, address)
    expect(other.editor("problem")).to_contain_text("; mine")
    if is_asleep:
        play.page.goto(address + "absent")
    if act == "edit":
        other.write(problem="; something else")
    else:
        other.page.once("dialog", lambda dialog: dialog.accept())
        other.page.click("#delete")
    if not is_asleep:
        expect(other.drafts.filter(has_text="parcel")).to_have_count(1)
    play.page.goto(address)
    expect(play.editor("problem")).to_contain_text("; mine")


def test_a_dropped_file_opens_beside_the_work_it_is_dropped_on(play: Playground) -> None:
    play.prepend("problem", "; mine\n")
    transfer = play.page.evaluate_handle("""() => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(["(define (problem dropped))"], "p.pddl"));
        return transfer;
    }""")
    play.editor("problem").dispatch_event("drop", {"dataTransfer": transfer})
    expect(play.editor("problem")).to_have_text("(define (problem dropped))")
    play.page.select_option("#tasks", play.drafts.filter(has_text="parcel").get_attribute("value"))
    expect(play.editor("problem")).to_contain_text("; mine")
    expect(play.editor("problem")).not_to_contain_text("dropped")


def test_a_full_storage_is_reported_and_loses_nothing(play: Playground) -> None:
    play.page.evaluate("""() => {
        for (let size = 1 << 23; size > 0; size >>= 1) try { localStorage[size] = "x".repeat(size) } catch {}
    }""")
    play.prepend("problem", "; mine\n")
    expect(play.page.locator("#unsaved")).to_be_visible()
    play.choose("new")
    play.choose(play.drafts.get_attribute("value"))
    assert play.downloaded("#save-problem").startswith("; mine\n")


def test_a_link_opens_beside_the_work_of_its_reader(play: Playground, browser: Browser, address: str) -> None:
    with browser.new_context() as elsewhere:
        teacher = Playground(elsewhere, address)
        teacher.choose("truck/truck-deliver")
        teacher.prepend("problem", "; Übung 1 → 🚚\n")
        teacher.page.click("#share")
        expect(teacher.page.locator("#link")).to_be_visible()
        teacher.photograph("share")
        link = teacher.page.input_value("#link")
    play.prepend("problem", "; mine\n")
    play.page.goto("about:blank")
    play.page.goto(link)
    expect(play.editor("problem")).to_contain_text("; Übung 1 → 🚚")
    expect(play.editor("domain")).to_contain_text("(domain truck)")
    play.prepend("problem", "; solved\n")
    play.page.reload()
    expect(play.editor("problem")).to_contain_text("; solved")
    play.page.select_option("#tasks", play.drafts.filter(has_text="parcel").get_attribute("value"))
    expect(play.editor("problem")).to_contain_text("; mine")


def test_a_bad_link_changes_nothing(play: Playground, address: str) -> None:
    whole, huge = fragment({"domain": "d", "problem": "p"}), fragment({"domain": " " * 10**7, "problem": ""})
    for code in [whole[:-6], huge, "#task=%", huge, fragment({"domain": 1, "problem": []})]:
        play.page.goto(address + code)
        expect(play.notice).to_contain_text("larger than 2 MB" if code == huge else "damaged")
    expect(play.editor("problem")).to_contain_text("(problem parcel)")
    expect(play.drafts).to_have_count(0)


def test_files_open_in_any_order_and_encoding(play: Playground, tmp_path: Path) -> None:
    problem, archive = tmp_path / "a.pddl", tmp_path / "b.pddl"
    problem.write_text("; é\r\n" + (ROOT / "problems/truck-deliver.pddl").read_text(), encoding="utf-16")
    archive.write_bytes(b"PK\x03\x04")
    play.page.set_input_files("#files", archive)
    expect(play.notice).to_contain_text("b.pddl is a zip archive")
    play.page.set_input_files("#files", [problem, ROOT / "domains/truck.pddl"])
    expect(play.editor("problem")).to_contain_text("; é")
    expect(play.editor("domain")).to_contain_text("(domain truck)")


@pytest.mark.parametrize("source", ["link", "file"])
def test_markup_stays_text(play: Playground, address: str, tmp_path: Path, source: str) -> None:
    texts = {
        "domain": f"; {MARKUP}\n(define (domain d) (:predicates (p)) (:action a :effect (p)))",
        "problem": f"(define (problem {MARKUP}) (:domain d) (:init) (:goal ({MARKUP})))",
    }
    if source == "link":
        play.page.goto(address + fragment(texts))
    else:
        for role, text in texts.items():
            (tmp_path / role).write_text(text)
        play.page.set_input_files("#files", [tmp_path / role for role in texts])
    expect(play.editor("domain")).to_contain_text(MARKUP)
    expect(play.drafts).to_contain_text(MARKUP[:40])
    expect(play.page.locator("#findings")).to_contain_text("</script><img")
    play.page.click("#any")
    expect(play.details).to_contain_text("</script><img")
    expect(play.page.locator("img#x")).to_have_count(0)
    assert play.page.title() == "mplan playground"
