"""Who a request comes from, as its cookies and its login tell."""

import hashlib
from dataclasses import dataclass

# A random secret that tells one browser from another. No script can read it, and only its hash is stored.
BROWSER_COOKIE = "pmlr-browser"
# The code of the class whose bar the browser's pages show.
CLASS_COOKIE = "pmlr-class"


@dataclass(frozen=True)
class Caller:
    """`account` is the login's name. It `is_proven` unless one password serves for any name."""

    browser: str = ""
    current_code: str = ""
    address: str = ""
    account: str = ""
    is_proven: bool = False
    may_teach: bool = True

    @property
    def identity(self) -> str:
        """What a membership belongs to: a proven account on any machine, or else one browser."""
        if self.is_proven:
            return f"account:{self.account}"
        return self.browser and f"browser:{hashlib.sha256(self.browser.encode()).hexdigest()}"
