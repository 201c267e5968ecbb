"""Tells from a request who has sent it."""

from tornado.httputil import HTTPServerRequest

from ..classes.caller import BROWSER_COOKIE, CLASS_COOKIE, Caller
from ..classes.handlers import ClassSite
from ..classes.homework.desk import desk_of
from ..classes.limits import network_of
from ..classes.roll import as_code
from ..classes.voting import awaited_step
from ..page.channel import Visitor
from .guest_list import GuestList
from .login import Door


def identify(door: Door | None, teachers: GuestList | None, request: HTTPServerRequest) -> Caller | None:
    """None where there is a login, and the request has none. Without `teachers`, everyone may teach."""
    cookies = {name: cookie.value for name, cookie in request.cookies.items()}
    account, standing = door.login_in(cookies) if door else ("", "")
    if door and not account:
        return None
    return Caller(
        browser=cookies.get(BROWSER_COOKIE, "") if _is_token(cookies.get(BROWSER_COOKIE, "")) else "",
        current_code=as_code(cookies.get(CLASS_COOKIE, "")),
        address=network_of(request.remote_ip or ""),
        account=account,
        is_proven=bool(door and door.proves(standing)),
        may_teach=teachers is None or bool(door and not door.objection(teachers, account, standing)),
    )


def visitor_for(site: ClassSite, request: HTTPServerRequest) -> Visitor:
    caller = site.identify(request) or Caller(may_teach=False)
    who = site.classes.attendee(caller)
    if who is None or who.is_lecturer:
        return Visitor(caller.may_teach, who)
    return Visitor(
        caller.may_teach,
        who,
        must_wait_for=lambda step: step == awaited_step(site.classes.db, who.code),
        desk=desk_of(site.classes, who),
    )


def _is_token(text: str) -> bool:
    return text.isascii() and text.replace("-", "").replace("_", "").isalnum() and len(text) <= 64
