"""The guard reports each kind of break, and lets additions pass."""

import inspect
import sys
from typing import Annotated

import pytest
import typer

import pmlr_core
from pmlr_app import cli
from pmlr_app.server.running import PAGES
from pmlr_app.settings.fields import Switch
from tests.release import addresses, commands, outputs, python, read_record


def python_breaks():
    return list(python.breaks(read_record("0.1.0", "python")))


def command_breaks():
    return list(commands.breaks(read_record("0.1.0", "commands")))


def link_breaks():
    return list(addresses.link_breaks(read_record("0.1.0", "addresses")))


def test_a_removed_function_method_export_or_module(monkeypatch):
    monkeypatch.delattr(pmlr_core, "sky_maps")
    monkeypatch.delattr(pmlr_core.Network, "delays")
    monkeypatch.setattr(pmlr_core, "__all__", [name for name in pmlr_core.__all__ if name != "simulate"])
    monkeypatch.setitem(sys.modules, "pmlr_core.polar", None)
    assert [found.partition(":")[0] for found in python_breaks()] == [
        "pmlr_core.__all__ has lost simulate",
        "The module pmlr_core.polar no longer imports",
        "pmlr_core.Network.delays is gone",
        "pmlr_core.sky_maps is gone",
    ]


def test_a_changed_default_of_a_real_function(monkeypatch):
    monkeypatch.setattr(pmlr_core.variability, "__defaults__", ("inclination",))
    (found,) = python_breaks()
    assert found.startswith("pmlr_core.variability: Parameter default was changed: measure")


@pytest.mark.parametrize(
    ("today", "complaint"),
    [
        ("(a, b)", "removed: c"),
        ("(a, renamed, c=1)", "removed: b"),
        ("(b, a, c=1)", "moved: a"),
        ("(a, b, new=0, c=1)", "moved: c"),
        ("(a, b, c)", "now required: c"),
        ("(a, b, c=1, *, new)", "added as required: new"),
        ("(a, b, c=2)", "default was changed: c"),
        ("(a, b, *, c=1)", "kind was changed: c"),
    ],
)
def test_a_signature_that_breaks_callers(today, complaint):
    assert complaint in " ".join(python.signature_changes("(a, b, c=1)", today))


@pytest.mark.parametrize("today", ["(a, b, c=1, new=0)", "(a, b=None, c=1)", "(a, b, c=1, *, new=0)"])
def test_a_signature_that_only_grows(today):
    assert list(python.signature_changes("(a, b, c=1)", today)) == []


def change_skymap(monkeypatch, name, **parameter):
    """Replace or add one parameter of `pmlr skymap`; with nothing to put in its place, remove it."""
    (command,) = [one for one in cli.app.registered_commands if one.callback.__name__ == "skymap"]
    parameters = dict(inspect.signature(command.callback).parameters)
    parameters.pop(name, None)
    if parameter:
        parameters[name] = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, **parameter)

    def skymap(): ...

    skymap.__signature__ = inspect.Signature(parameters.values())
    skymap.__annotations__ = {name: one.annotation for name, one in parameters.items()}
    monkeypatch.setattr(command, "callback", skymap)


@pytest.mark.parametrize(
    ("name", "parameter", "complaint"),
    [
        ("slides", {}, "--slides is gone"),
        ("output", {"annotation": str, "default": ""}, "-o is gone"),
        ("band", {"annotation": float, "default": 0}, "--band took 2 values, and takes 1"),
        ("nside", {"annotation": Annotated[int, typer.Option()]}, "--nside is newly required"),
        ("novel", {"annotation": Annotated[int, typer.Option()]}, "--novel is newly required"),
    ],
)
def test_a_broken_flag(monkeypatch, name, parameter, complaint):
    change_skymap(monkeypatch, name, **parameter)
    assert command_breaks() == [f"`pmlr skymap`: {complaint}"]


def test_a_new_flag_and_one_that_becomes_optional(monkeypatch):
    change_skymap(monkeypatch, "novel", annotation=int, default=0)
    change_skymap(monkeypatch, "gps", annotation=Annotated[str, typer.Option("--gps", "--time")], default="")
    assert command_breaks() == []


def test_a_removed_command(monkeypatch):
    others = [one for one in cli.app.registered_commands if one.callback.__name__ != "fetch"]
    monkeypatch.setattr(cli.app, "registered_commands", others)
    assert command_breaks() == ["The command `pmlr fetch` is gone"]


def test_a_removed_json_key_but_not_a_new_one():
    released = {"study": list(outputs.keys({"results": [{"scale": 3, "penalty": None}]}))}
    today = {"study": list(outputs.keys({"results": [{"scale": 3, "novel": 1}]}))}
    assert list(outputs.breaks(released, today)) == ["`study` has lost the key .results[].penalty"]


def test_a_removed_link_key_but_not_a_new_one(monkeypatch):
    settings_class = PAGES["/events"].settings_class
    changed = settings_class.fields() | {"novel": Switch(False, "Novel", "")}
    del changed["slides"]
    monkeypatch.setattr(settings_class, "fields", classmethod(lambda _: changed))
    assert link_breaks() == ["The link key `slides` of /events is gone"]


@pytest.mark.parametrize(
    ("key", "trait", "value", "complaint"),
    [
        ("penalty", "default", 1.0, "had the default '1500', and has 1.0"),
        ("penalty", "bounds", (1, 1e12), "no longer takes 0"),
        ("nside", "options", {32: "", 64: "", 128: ""}, "no longer takes 16"),
    ],
)
def test_a_link_key_that_changes_its_meaning(monkeypatch, key, trait, value, complaint):
    monkeypatch.setattr(PAGES["/events"].settings_class.fields()[key], trait, value)
    (found,) = link_breaks()
    assert found.startswith(f"The link key `{key}` of /events {complaint}")


def test_a_removed_page(monkeypatch):
    monkeypatch.delitem(PAGES, "/study")
    assert link_breaks() == ["The page /study is gone"]
