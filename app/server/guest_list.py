"""Who may enter, of those who can log in."""

import re
from collections.abc import Iterable

from pmlr_core import InputError
from pmlr_core.files.source import printable

EVERYONE = "*"
# A name, a mail address, or "@" and a domain.
_ENTRY = re.compile(r"[^@*\s]+|[^@*\s]*@[^@*\s]+")
# Azure names a guest live.com#ann@example.org, or ann_example.org#EXT#@tenant. Other "#" start comments.
_GUEST_OR_COMMENT = re.compile(r"(?<![^\s,;])([^\s,;@#]+#[^\s,;@]*@[^\s,;#]+)|#.*")


def without_comments(text: str) -> str:
    return _GUEST_OR_COMMENT.sub(r"\1", text)


class GuestList:
    """Each text holds entries, parted by commas or white space: a name, `@domain`, or `*` for everyone."""

    def __init__(self, texts: Iterable[str], flag: str = "--allow-user") -> None:
        self._entries = {_folded(entry) for text in texts for entry in re.findall(r"[^\s,;]+", text)}
        for entry in self._entries - {EVERYONE}:
            if not _ENTRY.fullmatch(entry):
                raise InputError(
                    f"{flag} takes a name, @DOMAIN or '*', not \"{printable(entry)}\". "
                    "For everyone at a domain, write @example.org."
                )
        if not self._entries:
            raise InputError(f"The list of {flag} names nobody. Give a name, @DOMAIN or '*'.")

    @property
    def is_open(self) -> bool:
        return EVERYONE in self._entries

    @property
    def has_domains(self) -> bool:
        return any(entry.startswith("@") for entry in self._entries)

    @property
    def plain_names(self) -> list[str]:
        """The entries that are neither an address nor a domain."""
        return sorted(entry for entry in self._entries - {EVERYONE} if "@" not in entry)

    def admits(self, account: str, by_domain: bool = True) -> bool:
        """A domain must match whole, so it does not admit its subdomains."""
        if self.is_open:
            return True
        name = _folded(account)
        person, _, domain = name.rpartition("@")
        if by_domain and person and f"@{domain}" in self._entries:
            return True
        return name in self._entries and not name.startswith("@")


def is_at(address: str, domain: str) -> bool:
    return _folded(address).endswith(f"@{_folded(domain)}")


def _folded(name: str) -> str:
    """Only ASCII is folded: `str.lower` would turn the Kelvin sign into a k, and so into another's name."""
    return name.encode(errors="replace").lower().decode()
