"""Servers in this process, for tests that play a class without a browser."""

import asyncio
import json
from contextlib import asynccontextmanager
from functools import wraps

from pmlr_app.host import Host
from pmlr_app.server.options import Options
from pmlr_app.server.running import build
from tests.classroom import Person
from tests.support import free_port

PASSWORDS = {"prof": "p", "ann": "a", "bob": "b"}


def in_loop(test):
    @wraps(test)
    def run(*arguments, **named):
        asyncio.run(test(*arguments, **named))

    return run


class Served:
    def __init__(self, url, host):
        self.url = url
        self.host = host
        self.people = []

    def person(self, like=None):
        """With the cookies of another, it is the same browser."""
        self.people.append(person := Person(self.url))
        if like:
            person.cookies, person.code = dict(like.cookies), like.code
        return person

    async def lecture(self, students, follow=False):
        lecturer = await self.person().start()
        return lecturer, *[await self.person().join(lecturer.code, follow) for _ in range(students)]


@asynccontextmanager
async def serving(folder, passwords=None, **options):
    """Two on one folder share nothing but the store, as two processes do."""
    if passwords:
        options["password_file"] = folder / "passwords"
        options["password_file"].write_text(
            passwords if isinstance(passwords, str) else json.dumps(passwords)
        )
    chosen = Options(port=free_port(), **{"state_dir": folder / "state"} | options)
    login = chosen.login()
    host = Host(folder / "no data", has_login=bool(login))
    server = build(chosen, host, login)
    server.start()
    served = Served(f"http://127.0.0.1:{chosen.port}{chosen.prefix}/", host)
    try:
        yield served
    finally:
        for person in served.people:
            person.close()
        server.unlisten()
        host.close()
        await asyncio.sleep(0.01)
