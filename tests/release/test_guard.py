"""The guard reports each kind of break, and lets additions pass."""

import inspect
import sys
from typing import Annotated

import pytest
import typer
from astropy.io import fits

import pmlr_core
from tests.release import (
    RECORDS,
    addresses,
    commands,
    inside,
    lessons,
    outputs,
    plots,
    python,
    read_record,
    results,
)
from tests.release.inside import PAGES, command_line, fields


def python_breaks():
    return list(python.breaks(read_record("0.1.0", "python")))


def command_breaks(version="0.1.0"):
    return list(commands.breaks(read_record(version, "commands")))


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
    (command,) = [one for one in command_line.registered_commands if one.callback.__name__ == "skymap"]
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


def test_a_flag_with_another_default(monkeypatch):
    change_skymap(monkeypatch, "penalty", annotation=float, default=150)
    assert command_breaks("0.2.0") == ["`pmlr skymap`: --penalty had the default 1500, and has 150"]


def test_a_new_flag_and_one_that_becomes_optional(monkeypatch):
    change_skymap(monkeypatch, "novel", annotation=int, default=0)
    change_skymap(monkeypatch, "gps", annotation=Annotated[str, typer.Option("--gps", "--time")], default="")
    assert command_breaks() == []


def test_a_removed_command(monkeypatch):
    others = [one for one in command_line.registered_commands if one.callback.__name__ != "fetch"]
    monkeypatch.setattr(command_line, "registered_commands", others)
    assert command_breaks() == ["The command `pmlr fetch` is gone"]


@pytest.mark.parametrize(
    ("row", "complaints"),
    [
        ({"scale": 3.5, "penalty": 1, "notes": [], "novel": 1}, []),
        ({"scale": 3, "notes": []}, ["`study` has lost .results[].penalty"]),
        (
            {"scale": "3", "penalty": None, "notes": []},
            ["`study`: .results[].scale was number, and is string"],
        ),
        (
            {"scale": None, "penalty": None, "notes": []},
            ["`study`: .results[].scale was number, and is null"],
        ),
        (
            {"scale": 3, "penalty": None, "notes": [{}]},
            ["`study`: .results[].notes[] was string, and is object"],
        ),
    ],
)
def test_a_json_key_that_is_gone_or_of_another_type(row, complaints):
    released = outputs.json_types({"results": [{"scale": 3, "penalty": None, "notes": ["one"]}]})
    today = outputs.json_types({"results": [row]})
    assert list(outputs.breaks({"study": released}, {"study": today})) == complaints


def test_a_key_that_is_gone_from_a_record_with_no_types():
    record = {"/health": read_record("0.1.0", "outputs")["/health"]}
    today = {"/health": outputs.json_types({"status": "ok", "version": "1"})}
    assert list(outputs.breaks(record, today)) == ["`/health` has lost .visitors"]


def test_a_renamed_csv_column():
    released = outputs.csv_types("statistic,scale\nsl,3\n")
    today = outputs.csv_types("statistic,G,novel\nsl,3,1\n")
    assert list(outputs.breaks({"csv": released}, {"csv": today})) == ["`csv` has lost the column scale"]


def test_a_fits_key_that_is_gone_or_of_another_type(tmp_path):
    with fits.open(RECORDS / "0.2.0/samples/maps/flat.fits.gz") as parts:
        del parts[1].header["LOGBSN"]
        parts[1].header.update(CENTRED="yes", NOVEL=1)
        parts.writeto(tmp_path / "changed.fits")
    record = {"map": read_record("0.2.0", "outputs")["pmlr skymap -o"]}
    assert list(outputs.breaks(record, {"map": outputs.fits_types(tmp_path / "changed.fits")})) == [
        "`map` has lost the key LOGBSN",
        "`map`: the key CENTRED was boolean, and is string",
    ]


def test_a_renamed_plot():
    record = read_record("0.2.0", "plots")
    today = record | {"/study": [name.replace("roc", "curve") for name in record["/study"]]}
    assert list(plots.breaks(record, today)) == ["/study has lost the plot roc"]


def test_names_that_a_lesson_can_no_longer_use(monkeypatch, tmp_path):
    monkeypatch.delitem(inside.FIGURES, "prior")
    monkeypatch.setitem(inside.FIGURES, "spread", inside.FIGURES["polar"])
    monkeypatch.delitem(inside.SOUNDS, "raw")
    monkeypatch.delitem(inside.NAMED_COLOURS, "ring")
    monkeypatch.delitem(inside.NUMBERS, "mu0")
    found = lessons.breaks(read_record("0.2.0", "lessons") | {"steps": {}}, tmp_path)
    assert [one.removeprefix("A lesson can no longer use ").partition(",")[0] for one in found] == [
        "the figure prior",
        "the figure spread",
        "the sound raw",
        "the colour ring",
        "the number mu0",
    ]


def test_a_result_that_loses_a_member_or_unpacks_another_way():
    record = {"share": read_record("0.2.0", "results")["Study.within()"]}
    today = {"share": {"members": {"value": "value", "low": "()"}, "unpacks as": ["value", "low"]}}
    assert list(results.breaks(record, today)) == [
        "share.high is gone",
        "share.low was a value, and must now be called",
        "share no longer unpacks as value, low, high",
    ]


def test_a_removed_link_key_but_not_a_new_one(monkeypatch):
    settings_class = PAGES["/events"].settings_class
    changed = settings_class.fields() | {"novel": fields.Switch(False, "Novel", "")}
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


def test_an_open_window_that_is_no_longer_64_samples(monkeypatch):
    monkeypatch.setattr(PAGES["/"].settings_class.fields()["window"], "default", "auto")
    assert "The link key `window` of / had the default '64'" in link_breaks()[0]


def test_a_removed_page(monkeypatch):
    monkeypatch.delitem(PAGES, "/study")
    assert link_breaks() == ["The page /study is gone"]
