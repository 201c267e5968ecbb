"""The pages at which a class is started and joined."""

import io
import random
import secrets
import socket
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from sqlite3 import Row
from typing import Any
from urllib.parse import urlencode, urlsplit

import segno
from tornado import httputil, web

from pmlr_core import InputError

from ..page import layout
from . import limits, roll
from .caller import BROWSER_COOKIE, CLASS_COOKIE, Caller
from .hub import Hub
from .service import Classes, NoSuchClass, TooMany
from .store import Unavailable

_STATUSES = {NoSuchClass: 404, TooMany: 429, Unavailable: 503}
_DAYS_OF_A_BROWSER = 400
_SECONDS_TO_RETRY = 3, 10
_ONLY_THIS_MACHINE = "localhost", "127.0.0.1", "[::1]"
_NO_TEACHER = "Only this server's teachers may lead a class. Its admin can add you with --teacher."


@dataclass(frozen=True)
class ClassSite:
    """What the routes of classes need of the server. `identify` gives None for one who must log in first.

    Visitors find the pages under `public_path`, on one of the `public_hosts`.
    """

    classes: Classes
    hub: Hub
    identify: Callable[[httputil.HTTPServerRequest], Caller | None]
    public_path: str = ""
    public_hosts: tuple[str, ...] = ()


class ClassHandler(web.RequestHandler):
    """The base of every route of classes. It asks for the login, and shows an `InputError` as a page."""

    # From this route to the server's root.
    root = "./"

    def initialize(self, site: ClassSite) -> None:
        self.site = site
        self.classes = site.classes

    def set_default_headers(self) -> None:
        self.set_header("Cache-Control", "no-store")
        self.set_header("Content-Security-Policy", "frame-ancestors 'self'")

    def prepare(self) -> None:
        caller = self.site.identify(self.request)
        if caller is None:
            wanted = self.site.public_path + self.route
            self.redirect("/login?" + urlencode({"next": wanted}))
            return
        if self.request.method == "POST" and not self._is_from_own_page():
            raise InputError("That form is not one of this server's pages.")
        self.caller = replace(caller, browser=caller.browser or secrets.token_urlsafe(24))
        self._keep(BROWSER_COOKIE, self.caller.browser, _DAYS_OF_A_BROWSER)

    @cached_property
    def route(self) -> str:
        """What was asked for, from the server's root on."""
        return (self.request.uri or "").removeprefix(self.application.prefix)  # type: ignore[attr-defined]

    def enter(self, code: str) -> None:
        """From now on the browser's pages show the bar of this class; of none, for an empty code."""
        self._keep(CLASS_COOKIE, code, limits.DAYS_KEPT)

    def show(self, template: str, **variables: Any) -> None:
        self.finish(layout.render(f"classes/{template}.html", root=self.root, **variables))

    def log_exception(self, kind: Any, error: Any, traceback: Any) -> None:
        if not isinstance(error, InputError):
            super().log_exception(kind, error, traceback)

    def write_error(self, status_code: int, **details: Any) -> None:
        _, error, _ = details.get("exc_info", (None, None, None))
        if not isinstance(error, InputError):
            super().write_error(status_code, **details)
            return
        self.set_status(_STATUSES.get(type(error), 400))
        seconds = None
        if isinstance(error, TooMany) and self.request.method == "GET":
            seconds = random.randint(*_SECONDS_TO_RETRY)
            self.set_header("Retry-After", seconds)
        self.show("join", problem=str(error), seconds=seconds, asks_code=isinstance(error, NoSuchClass))

    def _keep(self, name: str, value: str, days: int) -> None:
        path = self.site.public_path or "/"
        is_secure = self.request.protocol == "https"
        self.set_cookie(
            name, value, path=path, expires_days=days, httponly=True, samesite="Lax", secure=is_secure
        )

    def _is_from_own_page(self) -> bool:
        origin = self.request.headers.get("Origin")
        if origin is None or self.request.headers.get("Sec-Fetch-Site") == "same-origin":
            return True
        return origin.rpartition("//")[2] in (self.request.host, *self.site.public_hosts)


class LecturersPage(ClassHandler):
    """`/class`: starts a class, shows how to join it, and lists the lecturer's others."""

    def get(self) -> None:
        if key := self.get_query_argument("key", ""):
            self._restore(key)
            return
        try:
            own = roll.led_by(self.classes.db, self.caller.identity) if self.caller.may_teach else []
        except Unavailable as error:
            self.show("class", problem=str(error))
            return
        current = next((one for one in own if one["code"] == self.caller.current_code), None)
        self.show(
            "class",
            problem="" if self.caller.may_teach else _NO_TEACHER,
            current=current,
            others=[one for one in own if one is not current],
            day=date.fromtimestamp,
            limits=limits,
            **(self._links(current) if current else {}),
        )

    def post(self) -> None:
        action = self.get_body_argument("action", "start")
        if action == "leave":
            self.enter("")
            self.redirect("./", status=303)
            return
        self._check_teacher()
        if action == "start":
            self.enter(self.classes.start(self.caller, self.get_body_argument("title", "")))
        else:
            self._manage(action, roll.as_code(self.get_body_argument("code", "")))
        self.redirect("class", status=303)

    def _manage(self, action: str, code: str) -> None:
        if not roll.leads(self.classes.db, code, self.caller.identity):
            raise InputError("Only the lecturer of a class can do that.")
        if action == "resume":
            self.enter(code)
        elif action == "delete":
            self.classes.delete(code)
        elif action == "renew":
            with self.classes.changing(code, roll.TOPIC) as db:
                roll.renew_key(db, code, self.caller.identity)

    def _check_teacher(self) -> None:
        if not self.caller.may_teach:
            raise InputError(_NO_TEACHER)

    def _restore(self, key: str) -> None:
        self._check_teacher()
        with self.classes.store.writing() as db:
            code = roll.restore(db, key, self.caller.identity)
        if not code:
            raise InputError("This private link opens no class. It was replaced, or its class was deleted.")
        self.enter(code)
        # The key must not stay in an address bar that a projector shows.
        self.redirect("class")

    def _links(self, current: Row) -> dict[str, Any]:
        host = self.request.host
        is_local = self.request.host_name in _ONLY_THIS_MACHINE
        # A lecturer who serves from her laptop opens it as localhost, which her students cannot.
        others = [one for one in self.site.public_hosts if "*" not in one and not _is_local(one)]
        if is_local and others:
            host = others[0]
        root = f"{self.request.protocol}://{host}{self.site.public_path}"
        link = f"{root}/join/{current['code']}"
        return {
            "link": link,
            "qr_code": _qr_code(f"{link}?t={current['ticket']}"),
            "private_link": f"{root}/class?key={current['private_key']}",
            "options_to_share": _options_to_share(host) if is_local and not others else "",
        }


def _options_to_share(local_host: str) -> str:
    """Those of `pmlr serve` that let the room in. Multicast DNS knows a bare host name as NAME.local."""
    name = socket.gethostname().lower()
    origin = name if "." in name else f"{name}.local"
    port = urlsplit(f"//{local_host}").port or 80
    return f"--address 0.0.0.0 --port {port} --allow-websocket-origin {origin}:{port}"


def _is_local(host: str) -> bool:
    return urlsplit(f"//{host}").hostname in _ONLY_THIS_MACHINE


def _qr_code(link: str) -> str:
    """As SVG, which takes the size of its box. Fewer and larger modules are read from further away."""
    image = io.BytesIO()
    code = segno.make_qr(link, error="l")
    code.save(image, kind="svg", xmldecl=False, svgns=False, omitsize=True, light="#fff", border=3)
    return image.getvalue().decode()


class CodeForm(ClassHandler):
    """`/join`, for those who type the code."""

    def get(self) -> None:
        if code := roll.as_code(self.get_query_argument("code", "")):
            self.redirect(f"join/{code}")
        else:
            self.show("join", asks_code=True)


class StudentsPage(ClassHandler):
    """`/join/CODE`. Its websocket makes the membership, so a program that previews the link joins nothing."""

    root = "../"

    def get(self, typed: str) -> None:
        code = roll.as_code(typed)
        ticket = self.get_query_argument("t", "")
        found = self.classes.look_up(self.caller, code, ticket)
        self.enter(code)
        bar = {"code": code, "role": "student", "ticket": ticket, "follows": True}
        self.show("follow", class_title=found["title"], bar=bar, has_login=self.classes.host.has_login)
