"""The command that starts a campaign."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from colburn.base.errors import InputError
from colburn.cli import campaign_commands
from colburn.cli.terminal import say


def _is_at_a_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))


def _listen(prompt: str) -> str:
    """A line from the keyboard. A byte that is no letter in the terminal's encoding is an answer that will not do."""
    sys.stdout.write(prompt)
    sys.stdout.flush()
    if not (line := sys.stdin.buffer.readline()):
        say("")
        raise EOFError
    return line.decode(sys.stdin.encoding or "utf-8", "replace")


def new(
    words: Annotated[list[str] | None, Argument(metavar="[NAME] [METHOD]")] = None,
    method: Annotated[str | None, Option(help="Such as heated-body. With --from it is guessed if left out.")] = None,
    shape: Annotated[str | None, Option(help="plate, cylinder, sphere, disk, tube, duct, annulus or custom.")] = None,
    sources: Annotated[
        list[Path] | None,
        Option(
            "--from", metavar="SHEET", help="Start from this sheet, log or folder. May be repeated.", readable=False
        ),
    ] = None,
    no_input: Annotated[bool, Option("--no-input", help="Ask nothing; mark what is missing in the file.")] = False,
    example: Annotated[
        str | None, Option(metavar="NAME", help="Take an example and its sheets, such as cylinder-heated.")
    ] = None,
) -> int:
    """Start a campaign file, and a blank sheet unless you bring your own. Nothing is overwritten."""
    from colburn.lab.new_campaign import start_campaign, start_example
    from colburn.setup.dialogue import Dialogue

    if example is not None:
        if words or method or shape or sources:
            raise InputError("--example comes whole, with its own name. Give nothing else beside it.")
        say(start_example(example))
        return 0
    dialogue = Dialogue(say=say, listen=_listen) if _is_at_a_terminal() and not no_input else None
    ready = start_campaign(words or [], method=method, shape=shape, sources=sources or [], say=say, dialogue=dialogue)
    if ready and dialogue and dialogue.ask("Run it now?", ["yes", "no"]) == 0:
        return campaign_commands.run([ready])
    return 0
