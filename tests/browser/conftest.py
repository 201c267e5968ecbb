import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.tab import Tab
from tests.support import Server, launch_chromium, missing

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        if (chromium := launch_chromium(playwright)) is None:
            missing("no Chromium on PATH, and none from `playwright install chromium`")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(practice_dir):
    with Server("--data-dir", practice_dir, "--max-upload", 40) as running:
        yield running
        assert "Traceback" not in running.log, running.log


@pytest.fixture
def new_tab(browser):
    """Opens an address in a browser context of its own. No tab may log an error or ask another host."""
    tabs = []

    def open_tab(url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield open_tab
    problems = [problem for tab in tabs for problem in tab.problems]
    for tab in tabs:
        tab.page.context.close()
    assert not problems[:5]


@pytest.fixture
def visit(new_tab, server):
    return lambda path="", **options: new_tab(server.url + path, **options)
