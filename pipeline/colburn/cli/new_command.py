"""The commands that write a lab's own files: ``new`` and ``update-makefile``."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from colburn.base.errors import InputError
from colburn.base.output_origin import CONFIGS
from colburn.cli import campaign_commands
from colburn.cli.terminal import print_lines


def _is_at_a_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _read_answer(prompt: str) -> str:
    """Show a prompt and return the line that is typed. A byte that cannot be decoded is replaced, and is no error."""
    sys.stdout.write(prompt)
    sys.stdout.flush()
    line = sys.stdin.buffer.readline()
    if not line:
        print_lines("")
        raise EOFError
    return line.decode(sys.stdin.encoding or "utf-8", "replace")


def new(
    words: Annotated[list[str] | None, Argument(metavar="[NAME] [METHOD]")] = None,
    method: Annotated[
        str | None,
        Option(help="One of the methods that colburn explain lists. With --from, it is guessed if you leave it out."),
    ] = None,
    shape: Annotated[str | None, Option(help="plate, cylinder, sphere, disk, tube, duct, annulus or custom.")] = None,
    sources: Annotated[
        list[Path] | None,
        Option(
            "--from",
            metavar="SHEET",
            help="Start from this sheet, log or folder. You may give several.",
            readable=False,
        ),
    ] = None,
    no_input: Annotated[
        bool, Option("--no-input", help="Ask no questions. Missing values are marked in the file.")
    ] = False,
    example: Annotated[
        str | None, Option(metavar="NAME", help="Copy an example campaign and its sheets, such as cylinder-heated.")
    ] = None,
) -> int:
    """Create a campaign file, and a blank sheet unless you give your own. Nothing is overwritten."""
    from colburn.lab.new_campaign import start_campaign, start_example
    from colburn.setup.dialogue import Dialogue

    if example is not None:
        if words or method or shape or sources:
            raise InputError("--example copies a complete campaign, with its own name. Give nothing else with it.")
        print_lines(start_example(example))
        return 0
    dialogue = None
    if _is_at_a_terminal() and not no_input:
        dialogue = Dialogue(say=print_lines, listen=_read_answer)
    runnable_campaign = start_campaign(
        words or [], method=method, shape=shape, sources=sources or [], print_lines=print_lines, dialogue=dialogue
    )
    if runnable_campaign and dialogue and dialogue.choose("Run it now?", ["yes", "no"]) == "yes":
        return campaign_commands.run([runnable_campaign])
    return 0


def update_makefile() -> None:
    """Replace the Makefile that an earlier release wrote in this lab. An edited Makefile is never overwritten."""
    from colburn.lab import makefile

    if not CONFIGS.is_dir():
        raise InputError("There is no folder configs/ here. Go to the lab's folder, and run this command again.")
    print_lines(makefile.update_makefile())
