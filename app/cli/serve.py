"""`pmlr serve`."""

import logging
import os
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from .own_statistics import Plugins, load_plugins
from .shared import DataDir

Option = typer.Option


class Level(StrEnum):
    debug = "debug"
    info = "info"
    warning = "warning"


def serve(
    port: Annotated[int, Option(min=1, max=65535)] = 5006,
    address: Annotated[str, Option(help="0.0.0.0 opens it to the network.")] = "127.0.0.1",
    data_dir: DataDir = Path("data"),
    lessons_dir: Annotated[
        Path | None, Option(help="Lessons that add to or replace the built-in ones.")
    ] = None,
    prefix: Annotated[str, Option(help="Serve under this path, for a proxy that keeps it.")] = "",
    root_path: Annotated[str, Option(help="The path that a proxy strips.")] = "",
    allow_websocket_origin: Annotated[
        list[str] | None,
        Option(metavar="HOST", help="HOST or HOST:PORT, as visitors type it. May be repeated."),
    ] = None,
    use_xheaders: Annotated[
        bool, Option("--use-xheaders", help="Trust a proxy's X-Forwarded headers.")
    ] = False,
    num_procs: Annotated[int, Option(min=1, max=64, help="Server processes.")] = 1,
    study_workers: Annotated[
        int, Option(min=1, max=64, help="Low-priority study processes, for each server process.")
    ] = 1,
    max_upload: Annotated[
        int, Option(min=1, metavar="MB", help="All of one visitor's uploads together.")
    ] = 2048,
    max_visitors: Annotated[int, Option(min=1, help="Open pages, for each server process.")] = 200,
    allow_fetch: Annotated[
        bool, Option("--allow-fetch", help="Let visitors download GWOSC events into --data-dir.")
    ] = False,
    max_fetch: Annotated[
        int, Option(min=1, metavar="MB", help="All fetched events together; past it, no more are fetched.")
    ] = 2048,
    password_file: Annotated[
        Path | None,
        Option(help='Require a login: one password, or {"user": "password"}. Or set PMLR_PASSWORD.'),
    ] = None,
    oauth_provider: Annotated[
        str | None, Option(help="Log in through OAuth: google, github, gitlab, azure, generic…")
    ] = None,
    oauth_redirect_uri: Annotated[str | None, Option(help="The public address of the login route.")] = None,
    allow_user: Annotated[
        list[str] | None,
        Option(
            metavar="NAME|@DOMAIN|*",
            help="Let only these accounts in. May be repeated. Without it, OAuth lets every account in.",
        ),
    ] = None,
    allow_user_file: Annotated[
        Path | None, Option(help="The same as --allow-user, with one entry a line.")
    ] = None,
    teacher: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Only these accounts may start a class and see the answer sheets. May be repeated.",
        ),
    ] = None,
    state_dir: Annotated[
        Path | None, Option(help="Where classes are kept.", show_default="the user's state folder")
    ] = None,
    plugin: Plugins = None,
    log_level: Level = Level.info,
    show: Annotated[bool, Option("--show", help="Open a browser.")] = False,
) -> None:
    """Serve the dashboard."""
    from ..server.options import Options

    options = Options(
        port=port,
        address=address,
        data_dir=data_dir,
        lessons_dir=lessons_dir,
        prefix=prefix,
        root_path=root_path,
        origins=allow_websocket_origin or [],
        processes=num_procs,
        study_workers=study_workers,
        upload_megabytes=max_upload,
        max_visitors=max_visitors,
        password_file=password_file,
        oauth_provider=oauth_provider,
        oauth_redirect_uri=oauth_redirect_uri,
        allowed_users=allow_user or [],
        allowed_users_file=allow_user_file,
        behind_proxy=use_xheaders,
        show=show,
        allow_fetch=allow_fetch,
        fetch_megabytes=max_fetch,
        state_dir=state_dir,
        teachers=teacher or [],
        plugins=load_plugins(plugin),
    )
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s[%(process)d] %(message)s")
    loggers = ["pmlr", "bokeh", "tornado"] if log_level is Level.debug else ["pmlr"]
    for name in loggers:
        logging.getLogger(name).setLevel(log_level.upper())
    # Scripts, styles and icons must come from this server, whatever the environment says.
    os.environ["BOKEH_RESOURCES"] = "server"
    from ..server.running import serve as run

    run(options)
