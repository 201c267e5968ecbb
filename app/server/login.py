"""The door of the server. Panel asks for the password or talks to the OAuth provider; this decides who is in.

A login is one signed cookie, which holds the account's name, its standing, and a stamp of what let it in.
Every page and websocket checks these against today's passwords and list, so a login ends when its account is
taken out.
"""

import hmac
import logging
from collections.abc import Callable, Mapping
from typing import Any

from bokeh.server.auth_provider import AuthProvider
from tornado import web

from pmlr_core.files.source import printable

from .. import panel_hooks
from ..page.layout import plain_template
from .guest_list import GuestList, is_at

log = logging.getLogger("pmlr")

_DAYS = 1
# An account's standing: what its provider says of the address that it goes by.
_TRUSTED = "trusted"
_PRIVATE = "private"
_UNCONFIRMED = "unconfirmed"


def server_arguments(login: dict[str, Any], public_path: str) -> dict[str, Any]:
    """For Panel's `get_server`, from `Options.login()`. Visitors find the pages under `public_path`."""
    if not login:
        return {}
    passed_on = dict(login)
    door = Door(
        passed_on.pop("basic_auth", None),
        passed_on.pop("oauth_provider", None),
        passed_on.pop("guests", None),
        login["cookie_secret"],
        public_path,
    )
    return passed_on | {"auth_provider": door}


def warning_about(provider: str, guests: GuestList | None) -> str:
    """What the admin should know of an OAuth login with this list, if anything."""
    if guests is None:
        return (
            f"Every account of the OAuth provider {provider} may enter, and with a public provider that is "
            "everyone. List who may with --allow-user, or give --allow-user '*' if this is meant"
        )
    if guests.has_domains and not panel_hooks.names_accounts_by_mail(provider):
        return f"{provider} knows accounts by their user names, so an @DOMAIN lets nobody in"
    if guests.plain_names and provider in ("google", "auth0", "okta", "azure", "azurev2"):
        name = printable(guests.plain_names[0])
        return f"{provider} knows accounts by their addresses, so {name} lets nobody in. A domain needs its @"
    return ""


class Door(AuthProvider):
    """Give either a `provider` or `passwords`, which is one for all names or one for each."""

    login_url = "/login"
    logout_url = "/logout"

    def __init__(
        self,
        passwords: str | dict[str, str] | None,
        provider: str | None,
        guests: GuestList | None,
        secret: str,
        public_path: str,
    ) -> None:
        self._passwords = passwords
        self._provider = provider
        self._guests = guests or GuestList(["*"])
        self._secret = secret
        self._login_handler = panel_hooks.login_handler(
            provider,
            is_right=self._is_right,
            on_login=self._let_in,
            return_path=public_path and public_path + self.login_url,
            form=plain_template("login"),
            failure=plain_template("refused"),
        )
        super().__init__()

    @property
    def get_user(self) -> Callable[[Any], Any]:
        return self._account_of

    @property
    def login_handler(self) -> type[web.RequestHandler]:
        return self._login_handler

    @property
    def logout_handler(self) -> type[web.RequestHandler]:
        return _Logout

    def _password_of(self, account: str) -> str | None:
        return self._passwords.get(account) if isinstance(self._passwords, dict) else self._passwords

    def _is_right(self, account: str, password: str) -> bool:
        wanted = self._password_of(account)
        if account and wanted and hmac.compare_digest(wanted.encode(), password.encode()):
            return True
        # A name that is not known may be a password, typed in the wrong box.
        is_known = isinstance(self._passwords, dict) and wanted
        log.warning("A login failed, for %s", f'"{printable(account)}"' if is_known else "some name")
        return False

    def _stamp(self, account: str, standing: str) -> str:
        """It changes with the account's password, and with the kind of login."""
        grounds = repr((self._provider, self._password_of(account), standing))
        return hmac.new(self._secret.encode(), grounds.encode(), "sha256").hexdigest()

    def _standing(self, account: str, claims: dict[str, Any]) -> str:
        # Some providers let anyone sign up with any address, and say so here.
        if account == claims.get("email") and claims.get("email_verified") in (False, "false"):
            return _UNCONFIRMED
        # Anyone who once had mail at a domain may keep a Google account under that address. Only the
        # accounts that the domain manages have it as "hd", and Google's own have none.
        if self._provider == "google" and not is_at(account, claims.get("hd") or "gmail.com"):
            return _PRIVATE
        return _TRUSTED

    @staticmethod
    def objection(listed: GuestList, account: str, standing: str) -> str:
        """Why the list keeps the account out, if it does."""
        if not listed.admits(account):
            return "is not on this server's list"
        if standing == _UNCONFIRMED and not listed.is_open:
            return "has an address that its provider has not confirmed"
        if standing == _PRIVATE and not listed.admits(account, by_domain=False):
            return "is a private account, not one that its domain manages"
        return ""

    def _let_in(self, handler: web.RequestHandler, account: str, claims: dict[str, Any]) -> None:
        """Sets the cookie, or ends the request with a page that says why not."""
        standing = self._standing(account, claims)
        if objection := self.objection(self._guests, account, standing):
            _refuse(handler, account, objection)
        log.info('"%s" logged in from %s', printable(account), handler.request.remote_ip)
        handler.set_signed_cookie(
            panel_hooks.LOGIN_COOKIE,
            f"{self._stamp(account, standing)}:{standing}:{account}",
            expires_days=_DAYS,
            httponly=True,
            samesite="Lax",
            secure=handler.request.protocol == "https",
        )

    def _account_of(self, handler: web.RequestHandler) -> str | None:
        account, _ = self.login_in({name: cookie.value for name, cookie in handler.cookies.items()})
        return account or None

    def proves(self, standing: str) -> bool:
        """Whether only one person can log in under the name of an account of this standing."""
        return not isinstance(self._passwords, str) and standing != _UNCONFIRMED

    def login_in(self, cookies: Mapping[str, str]) -> tuple[str, str]:
        """The account and its standing, which are empty if these cookies let nobody in."""
        name = panel_hooks.LOGIN_COOKIE
        cookie = web.decode_signed_value(self._secret, name, cookies.get(name), max_age_days=_DAYS) or b""
        stamp, _, rest = cookie.decode().partition(":")
        standing, _, account = rest.partition(":")
        is_current = hmac.compare_digest(stamp.encode(), self._stamp(account, standing).encode())
        is_in = is_current and not self.objection(self._guests, account, standing)
        return (account, standing) if is_in else ("", "")


def _refuse(handler: web.RequestHandler, account: str, reason: str) -> None:
    log.warning('Refused the account "%s", which %s', printable(account), reason)
    handler.set_status(403)
    message = f'The account "{account}" {reason}. Ask the admin of this server to let you in.'
    raise web.Finish(plain_template("refused").render(error_msg=message))


class _Logout(web.RequestHandler):
    def get(self) -> None:
        self.clear_cookie(panel_hooks.LOGIN_COOKIE)
        self.write(plain_template("logout").render())
