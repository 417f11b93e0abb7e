"""The ``colburn`` command. Each command imports what it needs when it runs, so that ``--help`` is instant."""

import gc
import os
import sys
from typing import Annotated

import typer

from colburn.base.version import __version__
from colburn.cli import (
    boundary_layer_commands,
    campaign_commands,
    estimate_command,
    explain_command,
    humidity_commands,
    new_command,
)
from colburn.cli.terminal import guarded

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in (
    campaign_commands.run,
    campaign_commands.check,
    new_command.new,
    campaign_commands.predict,
    campaign_commands.compare,
    campaign_commands.clean,
    humidity_commands.wet_bulb,
    humidity_commands.wet_surface,
    boundary_layer_commands.boundary_layer,
    boundary_layer_commands.profile,
    estimate_command.estimate,
    explain_command.explain,
):
    app.command()(guarded(_command))


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"colburn {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reduce convection experiments to a correlation, its heat or mass counterpart, and a test report.

    Exit status: 0 done, 1 could not write, 2 input refused, 3 warnings under --strict.
    """


def main() -> None:
    # These are meant for the user's other programs, and a bad value stops a library from being imported.
    for name in [name for name in os.environ if name.startswith("PANDERA_") or name == "MPLBACKEND"]:
        del os.environ[name]
    # Importing the libraries makes a million objects that live to the end. Not searching them for garbage, as they
    # come and again at exit, saves a second.
    gc.set_threshold(2_000_000)
    # Where hypothesis is installed, pandera imports it to make up test data, for which no command has a use.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    try:
        app(prog_name="colburn")
    finally:
        gc.freeze()
