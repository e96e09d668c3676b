"""The command line. Each command imports what it needs late, so that `--help` is quick."""

import sys

import typer

from bayesfatigue.errors import InputError

app = typer.Typer(
    help="Bayesian fatigue design: critical distances and P-S-N curves.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def main() -> None:
    try:
        app()
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
