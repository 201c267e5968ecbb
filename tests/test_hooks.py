"""After an upgrade of Panel, Bokeh or numba, these tell which private hook has gone."""

import asyncio
from contextlib import contextmanager

import numba
import numpy as np
import pytest
import requests
from bokeh.application import Application
from bokeh.document import Document
from bokeh.server.contexts import ApplicationContext
from bokeh.server.server import Server as BokehServer
from bokeh.util.token import generate_jwt_token
from llvmlite import ir
from numba.extending import intrinsic
from panel.io import document as panel_document
from panel.models.file_dropper import DeleteEvent, UploadEvent
from tornado.httputil import HTTPHeaders, HTTPServerRequest, RequestStartLine
from tornado.ioloop import IOLoop

from pmlr_app import bokeh_hooks, panel_hooks
from tests.support import Server


@contextmanager
def hook(name, module):
    try:
        yield
    except Exception as error:
        pytest.fail(f"The private hook {name} no longer works; mend {module}.py. {error!r}")


def test_bokeh_gives_its_tornado_application():
    async def ask():
        server = BokehServer(Application(), address="127.0.0.1", port=0)
        try:
            with hook("Server._tornado", "bokeh_hooks"):
                application = bokeh_hooks.web_application(server)
                assert application.app_paths == {"/"}
                assert application.get_sessions("/") == []
                assert application.websocket_origins
                assert callable(application.add_transform)
        finally:
            server.unlisten()

    asyncio.run(ask())


def test_bokeh_keeps_the_request_that_opened_a_session():
    async def ask():
        context = ApplicationContext(Application(), IOLoop.current())
        headers = HTTPHeaders({"Cookie": "kept=1", "Host": "localhost"})
        request = HTTPServerRequest(start_line=RequestStartLine("GET", "/", "HTTP/1.1"), headers=headers)
        session = await context.create_session_if_needed(
            "a", request, generate_jwt_token("a", extra_payload={"cookies": {}})
        )
        with hook("_RequestProxy._request", "bokeh_hooks"):
            assert bokeh_hooks.request_of(session.document.session_context).cookies["kept"].value == "1"

    asyncio.run(ask())


def test_panel_ships_katex():
    with hook("panel/dist/bundled/katex", "panel_hooks"):
        for name in ("katex.min.js", "katex.min.css", "contrib/auto-render.min.js"):
            assert (panel_hooks.katex_folder() / name).is_file()


def test_panel_hands_on_each_chunk_and_keeps_none():
    received = []
    chunk = {"name": "strain.txt", "chunk": 1, "total_chunks": 1, "type": "", "data": b"12"}
    with hook("FileDropper._process_event", "panel_hooks"):
        dropper = panel_hooks.ChunkDropper(received.append)
        document = Document()
        model = dropper.get_root(document)
        document.add_root(model)
        document.callbacks.trigger_event(UploadEvent(model, chunk))
        assert dropper.value == {}
        document.callbacks.trigger_event(DeleteEvent(model, {"name": "strain.txt"}))
        assert received == [chunk]


def test_panel_login_keeps_the_wanted_address_and_marks_a_failure(tmp_path):
    with Server("--data-dir", tmp_path, environment={"PMLR_PASSWORD": "right"}) as server:
        form = requests.get(server.url + "login?next=/events")
        refusal = requests.post(server.url + "login", {"password": "wrong"}, allow_redirects=False)
    with hook("the login's cookie next_url", "panel_hooks"):
        assert "/events" in form.cookies[panel_hooks.WANTED_ADDRESS_COOKIE]
    with hook("the login's redirect to ?error=", "panel_hooks"):
        assert refusal.headers["Location"].startswith(panel_hooks.FAILED_LOGIN)


def test_panel_leaves_the_collector_to_us(monkeypatch):
    with hook("panel.io.document._garbage_collect", "panel_hooks"):
        monkeypatch.setattr(panel_document, "_garbage_collect", panel_document._garbage_collect)
        panel_hooks.instead_of_collecting(print)
        assert panel_document._garbage_collect is print
        assert "_garbage_collect" in panel_document._destroy_document.__code__.co_names


def test_panel_lists_its_oauth_providers():
    """tests/app/server/test_login.py tries the rest of what `login_handler` relies on."""
    with hook("panel.auth.AUTH_PROVIDERS", "panel_hooks"):
        assert {"generic", "github", "google"} <= set(panel_hooks.oauth_providers())
        assert panel_hooks.names_accounts_by_mail("google")
        assert not panel_hooks.names_accounts_by_mail("github")


@pytest.fixture
def numba_hooks():
    with hook("numba.core.cgutils", "numba_hooks"):
        from pmlr_core.kernel import numba_hooks
    return numba_hooks


def test_numba_compiles_without_reference_counts(numba_hooks):
    def first(array):
        return array[0]

    def counts_references(**options):
        compiled = numba.njit(**options)(first)
        compiled.compile((numba.float64[:],))
        return compiled.overloads[compiled.signatures[0]].target_context.enable_nrt

    with hook("njit(_nrt=False)", "numba_hooks"):
        assert counts_references()
        assert not counts_references(**numba_hooks.WITHOUT_REFERENCE_COUNTS)


def test_numba_caches_where_it_is_told(numba_hooks, tmp_path, monkeypatch):
    def one():
        return 1

    with hook("numba.config.CACHE_DIR", "numba_hooks"):
        monkeypatch.setattr(numba.config, "CACHE_DIR", "")  # so that it is put back
        numba_hooks.cache_in(tmp_path)
        numba.njit(cache=True)(one)()
        assert list(tmp_path.rglob("*.nbi"))


def test_numba_takes_another_stamp_for_its_cache(numba_hooks, tmp_path, monkeypatch):
    def one():
        return 1

    def is_cached(stamp):
        dispatcher = numba.njit(cache=True)(one)
        numba_hooks.stamp_cache(dispatcher, stamp)
        dispatcher()
        return bool(dispatcher.stats.cache_hits)

    with hook("the _source_stamp of a dispatcher's cache", "numba_hooks"):
        monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
        assert [is_cached(stamp) for stamp in ("old", "old", "new")] == [False, True, False]


def test_numba_points_at_an_element(numba_hooks):
    @intrinsic
    def element(_, array, index):
        def generate(context, builder, signature, args):
            return builder.load(numba_hooks.element_pointer(context, builder, array, *args))

        return array.dtype(array, index), generate

    with hook("context.make_array", "numba_hooks"):
        assert numba.njit(lambda array: element(array, 2))(np.array([5.0, 6.0, 7.0])) == 7


def test_numba_casts_a_number(numba_hooks):
    @intrinsic
    def narrowed(_, number):
        def generate(context, builder, signature, args):
            return numba_hooks.as_float32(context, builder, number, *args)

        return numba.float32(number), generate

    with hook("context.cast", "numba_hooks"):
        assert numba.njit(lambda number: narrowed(number))(0.1) == float(np.float32(0.1))


def test_numba_declares_an_llvm_function(numba_hooks):
    @intrinsic
    def root(_, number):
        def generate(context, builder, signature, args):
            kind = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()])
            return builder.call(numba_hooks.declared_function(builder, kind, "llvm.sqrt.f64"), args)

        return number(number), generate

    with hook("cgutils.get_or_insert_function", "numba_hooks"):
        assert numba.njit(lambda number: root(number))(9.0) == 3
