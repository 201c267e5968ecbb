"""Start the server, keep it running, and stop it cleanly."""

import errno
import gc
import logging
import multiprocessing
import os
import re
import socket
from functools import partial
from ipaddress import ip_address
from typing import Any

import panel as pn
import panel.models.file_dropper
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.settings import settings
from panel.io.application import Application
from panel.io.server import Server, get_server
from tornado import ioloop, netutil, process

from pmlr_core import InputError
from pmlr_core.cores import usable_cores
from pmlr_core.files import limits

from .. import bokeh_hooks
from ..classes.activities import ACTIVITIES
from ..classes.handlers import ClassSite
from ..classes.hub import Hub
from ..classes.routes import class_routes
from ..classes.service import Classes
from ..events.page import EventsPage
from ..explore.page import ExplorePage
from ..host import Host
from ..host.fetch_limits import Fetcher
from ..host.plugins import Plugins
from ..host.study_pool import StudyPool
from ..learn.page import LearnPage
from ..page import layout
from ..page.base import Page
from ..page.uploads import CHUNK_BYTES
from ..study.page import StudyPage
from . import routes, transforms
from .admission import Admission
from .callers import identify, visitor_for
from .helping import keep_helper_for_crowds
from .lifeline import Lifeline
from .login import server_arguments, warning_about
from .options import Options
from .reconnecting import ResumingSocket
from .trimming import trim_periodically
from .visits import Visits
from .warming import warm_up

log = logging.getLogger("pmlr")

PAGES: dict[str, type[Page]] = {
    "/": ExplorePage,
    "/events": EventsPage,
    "/study": StudyPage,
    "/learn": LearnPage,
}
# A token lets nobody in: it is not signed, and the login is checked apart. Bokeh's own five minutes would
# only turn away a page that loads slowly, or reconnects.
_SECONDS_OF_A_TOKEN = 365 * 24 * 3600
_MILLISECONDS_BETWEEN_EXPIRIES = 3600 * 1000


def serve(options: Options) -> None:
    """Returns after SIGTERM or Ctrl-C."""
    login = options.login()
    lifeline = Lifeline()
    is_local = _probe(options)
    if not is_local and not login:
        log.warning("Anyone who can reach this host may use the dashboard; --password-file adds a login")
    if options.oauth_provider and (warning := warning_about(options.oauth_provider, login["guests"])):
        log.warning("%s", warning)
    upload_bytes = options.upload_megabytes * limits.MEGABYTE
    studies = StudyPool(options.study_workers)
    fetcher = None
    if options.allow_fetch:
        fetcher = Fetcher(options.data_dir, options.fetch_megabytes * limits.MEGABYTE)
    host = Host(
        options.data_dir,
        options.lessons_dir,
        upload_bytes,
        bool(login),
        studies,
        fetcher=fetcher,
        plugins=Plugins.of(options.plugins),
    )
    log.info("Warming up; the first start compiles the kernels, which takes some seconds")
    warm_up(host)
    # What is loaded by now lives as long as the server, so the collector need not walk it after every visit.
    gc.collect()
    gc.freeze()

    first_process = os.getpid()
    server = build(options, host, login)
    lifeline.attach(server.io_loop, is_first=os.getpid() == first_process)
    server.start()
    trim_periodically(host)
    if options.processes < usable_cores():
        keep_helper_for_crowds(host)
    local = "localhost" if options.address in ("127.0.0.1", "0.0.0.0", "::") else options.address
    log.info(
        "Serving at http://%s:%d%s/ %s login",
        local,
        server.port,
        options.prefix,
        "with" if login else "without",
    )
    if options.show and not process.task_id():
        server.io_loop.add_callback(server.show, "/")
    server.io_loop.start()
    server.unlisten()
    host.close()
    # At their low priority, they could take minutes to finish what nobody waits for any more.
    for worker in multiprocessing.active_children():
        worker.terminate()
    log.info("Stopped")


def build(options: Options, host: Host, login: dict[str, Any], patience_ms: int = 10_000) -> Server:
    """`patience_ms` is how long a session is kept for a page that has yet to connect, or has been left.

    A page that connects later gets a new one.
    """
    pn.extension("filedropper")
    # It would walk every model of every visit, and complain of plots that the browser has yet to fill.
    settings.perform_document_validation.set_value(False)
    visits = Visits()
    for_login = server_arguments(login, options.root_path + options.prefix)
    site = _site_of_classes(options, host, for_login.get("auth_provider"))
    admission = Admission(site, visits, options.max_visitors)
    pages: Any = {path: Application(_Opener(page, site, admission, visits)) for path, page in PAGES.items()}
    server = get_server(
        pages,
        port=options.port,
        address=options.address,
        websocket_origin=_origins(options),
        prefix=options.prefix,
        num_procs=options.processes,
        use_xheaders=options.behind_proxy,
        extra_patterns=[*routes.extra_routes(visits), *class_routes(site)],
        websocket_max_message_size=4 * CHUNK_BYTES,
        check_unused_sessions_milliseconds=2000,
        unused_session_lifetime_milliseconds=patience_ms,
        session_token_expiration=_SECONDS_OF_A_TOKEN,
        # Bokeh would copy them into the page, where a script could read the login's cookie.
        include_headers=[],
        include_cookies=[],
        **for_login,
    )
    # Only now, since the processes have parted in the call above.
    server.io_loop.add_callback(_expire_from_now_on, site.classes)
    application = bokeh_hooks.web_application(server)
    application.add_transform(transforms.NoSniffing)
    application.add_transform(transforms.NoDelay)
    application.add_transform(transforms.public_redirects(options.root_path, options.prefix))
    routes.refuse_other_origins(application)
    application.add_handlers(".*", [admission.rule([options.prefix + path for path in PAGES])])
    for path, context in application.applications.items():
        address = f"{options.prefix}{path.rstrip('/')}/ws"
        arguments = {"application_context": context, "bokeh_websocket_path": address}
        arguments |= {"visits": visits, "processes": options.processes}
        application.add_handlers(".*", [(re.escape(address), ResumingSocket, arguments)])
    return server


def _site_of_classes(options: Options, host: Host, door: Any) -> ClassSite:
    classes = Classes(host, options.state_folder(), ACTIVITIES)
    try:
        classes.store.check()
        log.info("Classes are kept in %s", classes.store.path)
    except InputError as error:
        log.warning("%s", error)
    who = partial(identify, door, options.teacher_list())
    return ClassSite(classes, Hub(classes), who, options.root_path + options.prefix, tuple(options.origins))


def _expire_from_now_on(classes: Classes) -> None:
    classes.expire()
    ioloop.PeriodicCallback(classes.expire, _MILLISECONDS_BETWEEN_EXPIRIES).start()


class _Opener(FunctionHandler):
    """Makes a page for each visit."""

    def __init__(self, page: type[Page], site: ClassSite, admission: Admission, visits: Visits) -> None:
        def visit(document: Document) -> None:
            request = bokeh_hooks.request_of(document.session_context)
            if admission.has_room(is_inside=True) or admission.is_of_a_lecturer(request):
                visitor_for(site, request).introduce(document)
                visits.begin(page(document, site.classes.host), document)
            else:
                layout.show_full(document)

        super().__init__(visit)
        self._admission = admission

    async def on_session_created(self, session_context: Any) -> None:
        if not self._admission.is_of_a_lecturer(bokeh_hooks.request_of(session_context)):
            await self._admission.wait_for_turn()


def _origins(options: Options) -> list[str]:
    own = dict.fromkeys(["localhost", "127.0.0.1", options.address, socket.gethostname().lower()])
    return [f"{name}:{options.port}" for name in own if ":" not in name] + options.origins


def _probe(options: Options) -> bool:
    """Fail before the warm-up if the port is not free. Tells whether only this machine can reach it."""
    where = f"{options.address}:{options.port}"
    try:
        sockets = netutil.bind_sockets(options.port, options.address)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {where} is taken. Stop what uses it, or choose another with --port."
            ) from None
        raise InputError(f"Cannot listen on {where}: {error.strerror}. Check --address and --port.") from None
    addresses = [listener.getsockname()[0] for listener in sockets]
    for listener in sockets:
        listener.close()
    return all(ip_address(address).is_loopback for address in addresses)
