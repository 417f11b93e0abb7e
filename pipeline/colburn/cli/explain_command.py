"""The command that stands in for the manual."""

from typing import Annotated

from typer import Argument

from colburn.cli.terminal import say


def explain(
    words: Annotated[
        list[str] | None, Argument(metavar="[NAME]", help="Such as outlier, heated-body, emissivity or fit.group.")
    ] = None,
) -> None:
    """Say what a finding, method, input or key means. With no name, list them all."""
    from colburn.setup.explanations import explanation

    say(explanation(" ".join(words or [])))
