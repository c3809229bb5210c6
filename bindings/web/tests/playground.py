"""What a user can do with the page."""

import os
from pathlib import Path

from playwright.sync_api import BrowserContext, Locator

ROOT = Path(__file__).parents[3]
DIST = ROOT / "bindings" / "web" / "dist"


class Playground:
    def __init__(self, context: BrowserContext, address: str) -> None:
        self.page = context.new_page()
        self.page.goto(address)
        self.headline = self.page.locator("#headline")
        self.details = self.page.locator("#details")
        self.verdict = self.page.locator("#verdict")
        self.notice = self.page.locator("#notice")
        self.drafts = self.page.locator("optgroup[label='Your tasks'] option")
        self.report = self.page.frame_locator("iframe")

    def editor(self, name: str) -> Locator:
        return self.page.locator(f"#{name} .cm-content")

    def choose(self, task: str) -> None:
        self.page.select_option("#tasks", task)

    def write(self, **texts: str) -> None:
        for role, text in texts.items():
            self.editor(role).press("Control+a")
            self.page.keyboard.insert_text(text)

    def prepend(self, role: str, text: str) -> None:
        self.editor(role).press("Control+Home")
        self.page.keyboard.insert_text(text)

    def selection(self) -> str:
        return self.page.evaluate("getSelection().toString()")

    def downloaded(self, button: str) -> str:
        with self.page.expect_download() as download:
            self.page.click(button)
        return download.value.path().read_text()

    def photograph(self, name: str) -> None:
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=Path(folder) / f"{name}.png")
