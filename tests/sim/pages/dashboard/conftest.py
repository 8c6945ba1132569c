import importlib.util
import os
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import urlsplit

import pytest


def lacking(reason):
    (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def viz():
    if not importlib.util.find_spec("solara"):
        lacking("needs the extra `viz`")


@pytest.fixture(scope="module")
def chromium(viz):
    if not importlib.util.find_spec("playwright"):
        lacking("needs Playwright, of the extra `test`")
    from benchmarks import browser

    if not browser.find_chromium():
        lacking("needs Chromium on PATH")
    with browser.chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def fetched():
    """A server of our own in place of Solara's CDN: its address, and the paths that were asked of it."""
    paths = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", paths
        server.shutdown()


@pytest.fixture(scope="module")
def serve(chromium, fetched):
    """Starts `heatlog serve` in a folder, until the module ends, and gives its address."""
    from benchmarks.browser import served

    env = os.environ | {"SOLARA_ASSETS_CDN": fetched[0]}
    with ExitStack() as servers:
        yield lambda folder, *arguments: servers.enter_context(served(*arguments, cwd=folder, env=env))


@pytest.fixture
def visit(chromium, fetched):
    """Opens a page, which fails on any script error or outside request."""
    from benchmarks.browser import new_page

    @contextmanager
    def opened(address):
        faults = []

        def inside(url):
            return urlsplit(url).netloc == urlsplit(address).netloc

        def refuse(route):
            faults.append(route.request.url)
            route.abort()

        page = new_page(chromium, height=1300)
        page.route(lambda url: not inside(url), refuse)
        page.on("websocket", lambda socket: inside(socket.url) or faults.append(socket.url))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        try:
            page.goto(address)
            yield page
            assert (faults, fetched[1]) == ([], [])
        finally:
            page.close()

    return opened
