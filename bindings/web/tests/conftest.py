"""The built playground, in Chromium. If $SCREENSHOTS names a folder, the tests leave pictures there."""

import shutil
import threading
from collections.abc import Iterator
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playground import DIST, Playground
from playwright.sync_api import Browser, BrowserContext, expect, sync_playwright

# The planner is not optimized here, and shares the machine with other checks.
expect.set_options(timeout=60_000)


class PlainHost(SimpleHTTPRequestHandler):
    """Sends no special header, and does not know what WebAssembly is."""

    def guess_type(self, path: str) -> str:
        return "application/octet-stream" if path.endswith(".wasm") else super().guess_type(path)

    def log_message(self, *_: object) -> None:
        pass


@pytest.fixture(scope="session")
def address(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    root = tmp_path_factory.mktemp("host")
    shutil.copytree(DIST, root / "course" / "planner")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(PlainHost, directory=root)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/course/planner/"
        server.shutdown()


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def context(browser: Browser, address: str) -> Iterator[BrowserContext]:
    """A new user, whose pages must raise no error and fetch nothing from outside the folder."""
    context, errors, requests = browser.new_context(viewport={"width": 1366, "height": 768}), [], []
    context.on("weberror", lambda error: errors.append(error.error))
    context.on("request", lambda request: requests.append(request.url))
    yield context
    context.close()
    assert not errors
    assert not [url for url in requests if not url.startswith((address, "blob:"))]


@pytest.fixture
def play(context: BrowserContext, address: str) -> Playground:
    return Playground(context, address)
