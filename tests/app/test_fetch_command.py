"""Against a stand-in for the routes of GWOSC's API v2 that the `gwosc` package calls."""

import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest

from pmlr_core.event.folder import stored_events
from tests.support import free_port, gwosc_hdf5, run_pmlr

GPS, START = 1300000016.25, 1300000000
FILES = {
    f"{name[0]}-{name}_GWOSC_4KHZ_R1-{START}-32.hdf5": gwosc_hdf5(
        name, START, 4096, np.random.default_rng(k).normal(size=32 * 4096)
    )
    for k, name in enumerate(["H1", "L1"])
}


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        address, fault = urlsplit(self.path), self.server.fault
        name = address.path.rpartition("/")[2]
        if address.path == "/api/v2/event-versions/GW210317":
            self.answer(json.dumps({"name": "GW210317", "gps": GPS, "run": "O3b"}).encode())
        elif address.path == "/api/v2/event-versions/GW210317/strain-files":
            assert parse_qs(address.query) == {
                "sample-rate": ["4"],
                "file-format": ["hdf"],
                "duration": ["32"],
            }
            files = [
                {"download_url": f"{self.server.url}/files/{file}", "gps_start": START, "duration": 32}
                for file in FILES
            ]
            self.answer(json.dumps({"num_pages": 1, "next": None, "results": files}).encode())
        elif name in FILES:
            self.server.downloads.append(name)
            faults = {"cut": FILES[name][:5000], "page": b"<html>Sign in</html>"} if name[0] == "L" else {}
            self.answer(faults.get(fault, FILES[name]), len(FILES[name]) if fault == "cut" else None)
        else:
            self.send_error(404)

    def answer(self, content, length=None):
        self.send_response(200)
        self.send_header("Content-Length", str(length or len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def gwosc():
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.url, server.fault, server.downloads = f"http://127.0.0.1:{server.server_port}", None, []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def fetch(url, name, folder):
    return run_pmlr(
        "fetch",
        name,
        "--data-dir",
        folder,
        env=os.environ | {"GWOSC_SERVER_URL": url, "no_proxy": "127.0.0.1"},
    )


def test_a_fetched_event_is_listed_by_name(gwosc, tmp_path):
    done = fetch(gwosc.url, "gw210317", tmp_path)
    assert done.returncode == 0 and "MB" in done.stderr
    assert done.stdout.split() == [str(tmp_path / "GW210317" / name) for name in FILES]
    (event,) = stored_events(tmp_path).values()
    assert (event.name, event.gps, [path.read_bytes() for path in event.files]) == (
        "GW210317",
        GPS,
        list(FILES.values()),
    )


@pytest.mark.parametrize("fault", ["cut", "page"])
def test_a_bad_download_leaves_no_partial_file_and_a_rerun_finishes(gwosc, tmp_path, fault):
    gwosc.fault, (h1, l1) = fault, FILES
    done = fetch(gwosc.url, "GW210317", tmp_path)
    assert done.returncode == 2 and "was not kept" in done.stderr
    assert [path.name for path in (tmp_path / "GW210317").iterdir()] == [h1]
    gwosc.fault = None
    assert fetch(gwosc.url, "GW210317", tmp_path).returncode == 0
    assert gwosc.downloads == [h1, l1, l1]


@pytest.mark.parametrize(("name", "cause"), [("GW000000", "knows no event"), ("../etc", "not an event name")])
def test_other_names_are_refused(gwosc, tmp_path, name, cause):
    done = fetch(gwosc.url, name, tmp_path)
    assert done.returncode == 2 and cause in done.stderr and not list(tmp_path.iterdir())


def test_with_no_network_it_says_what_to_copy_where(tmp_path):
    done = fetch(f"http://127.0.0.1:{free_port()}", "GW170814", tmp_path)
    assert done.returncode == 2 and f"copy the files to {tmp_path / 'GW170814'}" in done.stderr
