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
from colburn.cli.arguments import expand_arguments
from colburn.cli.terminal import with_exit_status

_GC_THRESHOLD = 2_000_000  # allocations between garbage collections

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for _command in (
    campaign_commands.run,
    campaign_commands.check,
    new_command.new,
    campaign_commands.predict,
    campaign_commands.compare,
    campaign_commands.clean,
    new_command.update_makefile,
    humidity_commands.wet_bulb,
    humidity_commands.wet_surface,
    boundary_layer_commands.boundary_layer,
    boundary_layer_commands.profile,
    estimate_command.estimate,
    explain_command.explain,
):
    app.command()(with_exit_status(_command))


def _show_version(requested: bool) -> None:
    if requested:
        typer.echo(f"colburn {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Reduce convection experiments to a heat- or mass-transfer correlation, and write a test report.

    Exit status: 0 success, 1 the outputs could not be written, 2 the input was refused, 3 warnings with --strict.
    """


def main() -> None:
    """Prepare the process, and run the command that was typed."""
    # These variables are meant for the user's other programs, and a bad value stops a library from being imported.
    for name in [name for name in os.environ if name.startswith("PANDERA_") or name == "MPLBACKEND"]:
        del os.environ[name]
    # Importing the libraries creates a million objects that live until exit. Skipping garbage collection for them,
    # both during the imports and at exit, saves a second.
    gc.set_threshold(_GC_THRESHOLD)
    # Where hypothesis is installed, pandera imports it to generate test data, which no command needs.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    try:
        app(expand_arguments(sys.argv[1:]), prog_name="colburn")
    finally:
        gc.freeze()
