"""How the server is set up. Secrets come from the environment or a file, never from the command line."""

import json
import os
import re
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from pmlr_core import InputError
from pmlr_core.statistics import Plugin

from .guest_list import GuestList, without_comments


@dataclass(frozen=True)
class Options:
    port: int = 5006
    address: str = "127.0.0.1"
    data_dir: Path = Path("data")
    lessons_dir: Path | None = None
    prefix: str = ""
    root_path: str = ""
    origins: list[str] = field(default_factory=list)
    processes: int = 1
    study_workers: int = 1
    upload_megabytes: int = 2048
    max_visitors: int = 200
    password_file: Path | None = None
    oauth_provider: str | None = None
    oauth_redirect_uri: str | None = None
    allowed_users: list[str] = field(default_factory=list)
    allowed_users_file: Path | None = None
    behind_proxy: bool = False
    show: bool = False
    allow_fetch: bool = False
    fetch_megabytes: int = 2048
    state_dir: Path | None = None
    teachers: list[str] = field(default_factory=list)
    plugins: list[Plugin] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name in ("prefix", "root_path"):
            path = getattr(self, name).strip("/")
            if not re.fullmatch(r"([\w-]+(/[\w-]+)*)?", path, re.ASCII):
                raise InputError(
                    f"--{name.replace('_', '-')} must be a plain path such as /pmlr, not {path!r}."
                )
            object.__setattr__(self, name, f"/{path}" if path else "")
        # People paste the whole address from the browser.
        hosts = [
            re.sub(r"^\w+://|/.*$", "", host.lower()) for origin in self.origins for host in origin.split(",")
        ]
        for host in hosts:
            if not re.fullmatch(r"[\w.*-]+(:\d+)?", host):
                raise InputError(f"--allow-websocket-origin takes HOST or HOST:PORT, not {host!r}.")
        object.__setattr__(self, "origins", hosts)
        if self.lessons_dir and not self.lessons_dir.is_dir():
            raise InputError(f"--lessons-dir {self.lessons_dir} is not a folder. Check the path.")
        if self.data_dir.exists() and not self.data_dir.is_dir():
            raise InputError(
                f"--data-dir {self.data_dir} is not a folder. Give the folder that holds the files."
            )

    def state_folder(self) -> Path:
        return self.state_dir or platformdirs.user_state_path("pmlr", appauthor=False)

    def teacher_list(self) -> GuestList | None:
        return GuestList(self.teachers, "--teacher") if self.teachers else None

    def login(self) -> dict[str, Any]:
        """The passwords or the OAuth settings, by Panel's names, and the "guests"; empty with no login."""
        if self.password_file:
            password = _read(self.password_file, "--password-file")
        else:
            password = _secret("PMLR_PASSWORD")
        has_users = password.startswith("{")
        if "\n" in password and not has_users:
            raise InputError(
                "The password has several lines, so nobody could type it. Give one line, with no title, "
                'or a JSON object such as {"name": "password"}.'
            )
        if password and self.oauth_provider:
            raise InputError("Give a password or --oauth-provider, not both.")
        if password:
            login: dict[str, Any] = {"basic_auth": _users(password) if has_users else password}
        elif self.oauth_provider:
            login = self._oauth()
        else:
            login = {}
        guests = self._guests()
        is_unproven = not (self.oauth_provider or has_users)
        if is_unproven and (self.teacher_list() or (guests and not guests.is_open)):
            raise InputError(
                f"{'--teacher' if self.teachers else '--allow-user'} needs a login that proves a name: "
                "--oauth-provider, or a --password-file with a password for each user, as in "
                '{"name": "password"}.'
            )
        if not login:
            return {}
        cookie_secret = _secret("PMLR_COOKIE_SECRET") or secrets.token_urlsafe(32)
        return login | {"guests": guests, "cookie_secret": cookie_secret}

    def _guests(self) -> GuestList | None:
        texts = list(self.allowed_users)
        if self.allowed_users_file:
            texts.append(without_comments(_read(self.allowed_users_file, "--allow-user-file")))
        return GuestList(texts) if texts else None

    def _oauth(self) -> dict[str, Any]:
        from ..panel_hooks import oauth_providers  # Panel is slow to import

        if self.oauth_provider not in oauth_providers():
            known = ", ".join(oauth_providers())
            raise InputError(f"--oauth-provider must be one of {known}, not {self.oauth_provider!r}.")
        key = _secret("PMLR_OAUTH_KEY")
        secret = _secret("PMLR_OAUTH_SECRET")
        if not (key and secret):
            raise InputError(
                "--oauth-provider needs PMLR_OAUTH_KEY and PMLR_OAUTH_SECRET, or their _FILE forms."
            )
        return {
            "oauth_provider": self.oauth_provider,
            "oauth_key": key,
            "oauth_secret": secret,
            "oauth_redirect_uri": self.oauth_redirect_uri,
            "oauth_extra_params": _oauth_parameters(self.oauth_provider),
        }


def _oauth_parameters(provider: str | None) -> dict[str, Any]:
    parameters: dict[str, Any] = _texts(_secret("PMLR_OAUTH_PARAMS") or "{}", "PMLR_OAUTH_PARAMS")
    if provider == "gitlab" and "PANEL_OAUTH_SCOPE" not in os.environ:
        # Panel's default has "offline_access", which GitLab lacks, and cannot read the user's name.
        parameters.setdefault("scope", "read_user")
    if "scope" in parameters:
        # Panel joins the items of the scope with spaces, and those of a text are its letters.
        parameters["scope"] = parameters["scope"].replace(",", " ").split()
    return parameters


def _secret(variable: str) -> str:
    if path := os.environ.get(f"{variable}_FILE"):
        return _read(Path(path), f"{variable}_FILE")
    if os.environ.get(variable) == "":
        raise InputError(f"{variable} is set, but empty. Give it a value, or unset it.")
    return os.environ.get(variable, "")


def _read(path: Path, option: str) -> str:
    try:
        content = path.read_bytes()
        text = content.decode(json.detect_encoding(content))
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot read {option} {path}: {getattr(error, 'strerror', 'it is not UTF-8 text')}."
        ) from None
    # Editors and old tools leave these unseen marks at the ends.
    text = text.replace("\r\n", "\n").replace("\r", "\n").strip().strip("\ufeff\u200b\x1a\0").strip()
    if not text:
        raise InputError(f"{option} {path} is empty. Fill it, or leave the option out.")
    return text


def _users(text: str) -> dict[str, str]:
    if not (users := _texts(text, "A password or password file that starts with {")) or not all(
        users.values()
    ):
        raise InputError('The password file must give each user a password: {"name": "password"}.')
    return users


def _texts(text: str, what: str) -> dict[str, str]:
    try:
        found = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{what} must be JSON, but has a fault at {place}: {error.msg}.") from None
    if not isinstance(found, dict) or not all(isinstance(value, str) for value in found.values()):
        raise InputError(f'{what} must be a JSON object of texts, such as {{"name": "value"}}.')
    return found
