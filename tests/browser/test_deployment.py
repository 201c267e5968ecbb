"""What an admin does: proxies, origins and restarts."""

import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support import Server, free_port, missing, wait_until

ROOT = Path(__file__).resolve().parents[2]


@contextmanager
def nginx(folder, port, upstream, strips):
    """Runs the block in docs/deployment.md, with only its ports changed."""
    if not (program := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
        missing("nginx is not installed")
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.DOTALL)[1]
    block = block.replace("listen 80;", f"listen 127.0.0.1:{port};").replace(
        ":5006;", f":{upstream}{'/' * strips};"
    )
    paths = "".join(
        f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http "
        f"{{ access_log off; {paths} {block} }}"
    )
    process = subprocess.Popen([program, "-c", folder / "nginx.conf", "-e", folder / "log"])
    try:
        wait_until((folder / "pid").exists, 20)
        yield
    finally:
        process.terminate()
        process.wait()


@pytest.mark.parametrize("strips", [False, True], ids=["prefix kept", "prefix stripped"])
def test_behind_nginx_with_a_login(new_tab, tmp_path, strips):
    port = free_port()
    options = [
        "--allow-websocket-origin",
        f"class.test:{port}",
        "--use-xheaders",
        *["--root-path", "/pmlr"] * strips,
    ]
    with (
        Server(*options, prefix="" if strips else "/pmlr", environment={"PMLR_PASSWORD": "tide-7"}) as server,
        nginx(tmp_path, port, server.port, strips),
    ):
        tab = new_tab(f"http://class.test:{port}/pmlr/?scale=7", wait=False)
        for password in "wrong", "tide-7":
            tab.page.get_by_label("Name").fill("ada")
            tab.page.get_by_label("Password").fill(password)
            tab.press("Log in")
        tab.wait()
        tab.slide("scale")
        tab.wait_for(scale=7.25)
        assert tab.download("Series as CSV").path().stat().st_size > 10_000
        for page in "Events", "Study", "Learn":
            tab.page.get_by_role("link", name=page, exact=True).click()
            tab.page.wait_for_url(f"**/pmlr/{page.lower()}*")
            tab.wait()
        tab.page.get_by_role("link", name="Log out").click()
        tab.page.get_by_role("link", name="Log in again").click()
        expect(tab.page.get_by_label("Password")).to_be_visible()
        tab.page.close()


def test_a_refused_origin_names_the_flag(new_tab, server):
    tab = new_tab(f"http://class.test:{server.port}/", wait=False)
    expect(tab.page.locator("#connection")).to_contain_text(
        f"--allow-websocket-origin class.test:{server.port}"
    )
    tab.page.close()
    tab.problems.clear()  # the browser logs the refusal


def test_after_a_lost_connection_the_page_comes_back_in_the_same_state(new_tab):
    with Server() as first:
        tab = new_tab(first.url)
        tab.type("scale", 8)
        numbers = tab.table()
    assert first.process.returncode == 0 and "Stopped" in first.log
    expect(tab.page.locator("#connection")).to_contain_text("connection was lost")
    with Server(port=first.port):
        expect(tab.page.locator("#connection")).to_be_hidden()
        tab.wait()
        assert tab.table() == numbers and tab.settings["scale"] == "8"
        tab.page.close()
    tab.problems.clear()  # the browser logs each failed probe
