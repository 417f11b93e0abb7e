"""The command ``explain``, which shows parts of the manual in the terminal."""

from typing import Annotated

from typer import Argument

from colburn.cli.terminal import print_lines


def explain(
    words: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]", help="A method, or a name such as outlier, emissivity or fit.group."),
    ] = None,
) -> None:
    """Explain a warning, note, method, input or key. Without a name, list them all."""
    from colburn.setup.explanations import explanation

    print_lines(explanation(" ".join(words or [])))
