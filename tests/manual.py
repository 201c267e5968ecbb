"""The examples in the README and in docs/, and a reader who tries them."""

import contextlib
import io
import json
import re
import shlex
import shutil
import subprocess
import sysconfig
from filecmp import cmp
from os import environ, pathsep
from pathlib import Path
from typing import NamedTuple

import pytest
import typer
from markdown_it import MarkdownIt

from pmlr_app.cli import app
from pmlr_app.learn import lessons
from tests.in_process import call_pmlr
from tests.release.outputs import keys
from tests.support import Server, free_port, missing

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

# Commands that no test of the manual runs, each with its reason.
EXEMPT_COMMANDS = {
    r"make run|(\S*/)?pip |source \.venv/|python3 -m venv ": "it installs, which needs the network or root",
    r"systemctl |sudo |apt(-get)? ": "it needs root",
    r"make (test|lint)|\.ci/run|\S*python -m tests\.|\S*pytest\b": "it runs the tests themselves",
    r"make bench|\S*python -m benchmarks\.": "it runs the benchmarks themselves",
    r"playwright install": "it needs the network",
}
# Likewise for whole blocks, by their language.
EXEMPT_BLOCKS = {
    "text": "it is a formula, a diagram or a part of a data file",
    "nginx": "tests/browser/test_deployment.py runs it",
}
# A command with one of these words gets more options, so that it does less of the same work.
_SHORTENED = {
    "study": ["--trials", "8", "--workers", "1"],
    "figures": ["--trials", "8", "--workers", "1", "--format", "png"],
    "--report": ["--slides", "4"],
}
_INLINE_COMMAND = re.compile(r"(\S*/)?(pmlr|make|pip|python3?|pytest|npm|git|playwright|systemctl|sudo) ")
_PLACEHOLDER = re.compile(r"\b[A-Z]{3,}\b")
_NUMBER = re.compile(r"(?<![\w.])-?\d+(?:\.\d+)?")
_SOURCE_FOLDERS = "app", "assets", "benchmarks", "examples", "pmlr_core", "tests", "tools"
_SOURCE_PATH = re.compile(
    rf"`((?:{'|'.join(_SOURCE_FOLDERS)})/[\w./-]*|\w[\w./-]*(?:/|\.(?:py|js|ts|css|html)))`"
)
_NAME_IN_FILE = re.compile(r"`(\w+)`\s+in\s+`([\w./-]+\.(?:py|js))`")
# Paths that look like those of the source, but are the reader's own or a pattern.
_NOT_SOURCE = {"locate.py", "tests/release/records/VERSION"}
_COMMANDS = typer.main.get_command(app).commands


class Example(NamedTuple):
    """A block with its language, or a command within a sentence, whose language is "inline"."""

    language: str
    text: str
    line: int


def examples_in(markdown):
    for token in MarkdownIt().enable("table").parse(markdown):
        if token.type in ("fence", "code_block"):
            yield Example(token.info.strip() or "unnamed", token.content, token.map[0] + 1)
        for part in token.children or []:
            if part.type == "code_inline" and _INLINE_COMMAND.match(part.content):
                yield Example("inline", part.content, token.map[0] + 1)


def stale_references(markdown):
    """The source paths that do not exist, and each "`name` in `path`" whose file lacks the name."""
    stale = [path for path in _SOURCE_PATH.findall(markdown) if path not in _NOT_SOURCE and not _found(path)]
    for name, path in _NAME_IN_FILE.findall(markdown):
        if not any(re.search(rf"\b{name}\b", file.read_text()) for file in _found(path)):
            stale.append(f"{name} in {path}")
    return stale


def _found(path):
    """A path starts at the root, or is the end of one, as in a table of one folder's contents."""
    if path.partition("/")[0] in _SOURCE_FOLDERS:
        return list(ROOT.glob(path))
    return [file for folder in _SOURCE_FOLDERS for file in (ROOT / folder).rglob(path)]


def options_of(command):
    """Each spelling of an option of `pmlr COMMAND`, and whether it takes a value."""
    return {"--help": False} | {
        spelling: not option.is_flag
        for option in _COMMANDS[command].params
        if option.param_type_name == "option"
        for spelling in option.opts + option.secondary_opts
    }


def all_options():
    return {spelling for command in _COMMANDS for spelling in options_of(command)}


class Reader:
    """Follows one page from top to bottom, in the current folder.

    A block in the language L is run by the method `run_L`. A block of `output` or `json` shows what the
    example before it printed.
    """

    def __init__(self):
        self.variables = {}
        self.printed = ""

    def follow(self, markdown):
        for example in examples_in(markdown):
            if example.language in EXEMPT_BLOCKS:
                continue
            try:
                run = getattr(self, f"run_{example.language}", None)
                assert run, "This kind of block is neither run nor exempt: see tests/manual.py."
                run(example.text)
            except Exception as error:
                error.add_note(f"In the example at line {example.line}:\n{example.text}")
                raise

    def run_sh(self, text):
        for line in text.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                self._run_command(words)

    def run_inline(self, text):
        """A mere name or pattern, such as `pmlr scan FILE...`, cannot be run, but its parts must exist."""
        program, command, *arguments = text.split()
        if program != "pmlr":
            self.run_sh(text)
        elif not _PLACEHOLDER.fullmatch(command):
            assert command in _COMMANDS, f"pmlr has no command {command}"
            options = options_of(command)
            assert set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text)) <= set(options), "No such option"
            is_whole = arguments and not _PLACEHOLDER.search(text) and not options.get(arguments[-1])
            if is_whole:
                self.run_sh(text)

    def run_console(self, text):
        for exchange in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, _, output = exchange.partition("\n")
            self.run_sh(command)
            self.run_output(output)

    def run_python(self, text):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(text, self.variables)
        self.printed = printed.getvalue()

    def run_output(self, text):
        """Spacing is free, "…" stands for anything, and a number may be off by 5% or in its last digit."""
        shown = " ".join(text.split())
        pieces = [
            f"({_NUMBER.pattern})".join(map(re.escape, _NUMBER.split(piece))) for piece in shown.split("…")
        ]
        found = re.fullmatch(".*?".join(pieces), " ".join(self.printed.split()))
        assert found, f"It printed:\n{self.printed}"
        for expected, number in zip(_NUMBER.findall(shown), found.groups(), strict=True):
            last_digit = 10.0 ** -len(expected.partition(".")[2])
            is_close = float(number) == pytest.approx(float(expected), rel=0.05, abs=1.01 * last_digit)
            assert is_close, f"It printed {number}, not {expected}:\n{self.printed}"

    def run_json(self, text):
        """A sample is shortened and its values are made up, but each of its keys must be real."""
        unknown = set(keys(json.loads(text))) - set(keys(json.loads(self.printed)))
        assert not unknown, f"The output has no {unknown}"

    def run_markdown(self, text):
        """A lesson."""
        Path("lessons").mkdir(exist_ok=True)
        Path("lessons/99-sample.md").write_text(text)
        assert lessons.read_all(Path("lessons")).lessons["99-sample"].steps

    def run_ini(self, text):
        """A systemd unit. Installing it needs root, so only its command is run, with its files put here."""
        command = re.search(r"^ExecStart=\S*/(pmlr .*)", text.replace("\\\n", " "), re.MULTILINE)[1]
        Path("password").write_text("tide-7")
        self.run_sh(command.replace("${CREDENTIALS_DIRECTORY}/", "").replace("/srv/pmlr/", ""))

    def _run_command(self, words):
        line = " ".join(words)
        if any(re.match(pattern, line) for pattern in EXEMPT_COMMANDS):
            _check_target(words)
        elif words[:2] == ["pmlr", "serve"]:
            _serve(words[2:])
        elif words[0] == "pmlr":
            self.printed = _run_pmlr(words[1:])
        elif words[:2] == ["npm", "run"]:
            _run_npm(words)
        else:
            raise AssertionError(f"`{line}` is neither run nor exempt: see tests/manual.py.")


def _run_pmlr(words):
    arguments = []
    for word in words:
        arguments += sorted(map(str, Path().glob(word))) if "*" in word and "=" not in word else [word]
    for word in dict.fromkeys(words):
        arguments += _SHORTENED.get(word, [])
    done = call_pmlr(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def _serve(arguments):
    """On a free port of loopback, whatever the example says."""
    port = free_port()
    prefix = arguments[arguments.index("--prefix") + 1] if "--prefix" in arguments else ""
    with Server(*arguments, "--address", "127.0.0.1", "--port", port, port=port, prefix=prefix) as server:
        assert server.health()["status"] == "ok"


def _run_npm(words):
    """These commands rewrite the scripts, so they get a copy, which must come out as it went in."""
    if not (ROOT / "node_modules").is_dir():
        missing("no node_modules: run `make lint` first")
    copy = Path("checkout")
    if not copy.exists():
        for folder in "assets/static", "tools":
            shutil.copytree(ROOT / folder, copy / folder)
        for name in "package.json", "biome.json", "tsconfig.json":
            shutil.copy(ROOT / name, copy)
        (copy / "node_modules").symlink_to(ROOT / "node_modules")
    path = sysconfig.get_path("scripts") + pathsep + environ["PATH"]
    subprocess.run(words, cwd=copy, env=environ | {"PATH": path}, check=True)
    for script in (copy / "assets").rglob("*.js*"):
        assert cmp(script, ROOT / script.relative_to(copy), shallow=False), f"{script} has changed"


def _check_target(words):
    """What an exempt command names must at least exist."""
    if words[0] == "make":
        assert re.search(rf"^{words[1]}:", (ROOT / "Makefile").read_text(), re.MULTILINE), "No such target"
    elif words[1:2] == ["-m"] and "." in words[2] and not _PLACEHOLDER.search(words[2]):
        assert (ROOT / f"{words[2].replace('.', '/')}.py").exists(), "No such module"
