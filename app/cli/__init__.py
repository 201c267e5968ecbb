"""The `pmlr` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import sys

import typer

app = typer.Typer(
    help="Find gravitational-wave bursts of unknown waveform with a network of detectors.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def _options() -> None:
    pass


def main() -> None:
    """Run a command; bad input ends with one message and exit status 2."""
    try:
        app(prog_name="pmlr")
    except ValueError as error:
        from pmlr_core import InputError

        if not isinstance(error, InputError):
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
