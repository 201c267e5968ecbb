from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.reuse import Tabs
from tests.support import Server, launch_chromium, missing

# Studies and enlarged charts give way to all other work, the other tests included.
expect.set_options(timeout=120_000)


class _Chromium(ExitStack):
    """It starts when it is needed, and then serves one file of tests after another."""

    tabs = None

    def start(self):
        if not self.tabs:
            playwright = self.enter_context(sync_playwright())
            if (browser := launch_chromium(playwright)) is None:
                self.close()
                missing("no Chromium on PATH, and none from `playwright install chromium`")
            self.callback(browser.close)
            self.callback(setattr, self, "tabs", None)
            self.tabs = Tabs(browser)
        return self.tabs.browser


_CHROMIUM = _Chromium()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item, nextitem):
    """While Playwright runs, `asyncio.run` cannot, so it stops before a file that begins without it."""
    try:
        return (yield)
    finally:
        if not nextitem or (nextitem.path != item.path and "browser" not in nextitem.fixturenames):
            _CHROMIUM.close()


@pytest.fixture(scope="module")
def browser():
    return _CHROMIUM.start()


@pytest.fixture(scope="session")
def server(practice_dir):
    with Server("--data-dir", practice_dir, "--max-upload", 40) as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture
def new_tab(browser):
    """Opens an address in a browser context of its own. No tab may log an error or ask another host."""
    opened = []

    def open_tab(url, **options):
        opened.append(_CHROMIUM.tabs.open(url, **options))
        return opened[-1]

    yield open_tab
    problems = [problem for tab in opened for problem in tab.problems]
    for tab in opened:
        _CHROMIUM.tabs.close(tab)
    assert not problems[:5]


@pytest.fixture
def visit(new_tab, server):
    return lambda path="", **options: new_tab(server.url + path, **options)
