"""The exception that Colburn raises when it refuses input, and the problems that the exception lists."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from colburn.base.wording import format_count, printable, quoted

KeyPath = tuple[str | int, ...]

# Limits on the length of an InputError's message. The problems beyond them are only counted.
_MAX_PROBLEMS_PER_COLUMN = 6
_MAX_PROBLEMS = 40
_MAX_COUNTED_LOCATIONS = 5


@dataclass(frozen=True)
class Problem:
    """One reason why input was refused, with its location as far as that is known.

    ``str(problem)`` gives the location and the cause as one message.

    Attributes
    ----------
    cause : str
        What is wrong and how to correct it, after the key that is at fault if there is one.
    reason : str
        The same, without the key.
    file : str or None
        The file that holds the problem.
    line : int or None
        The line of that file, counted from 1.
    column : str or None
        The header of the column that holds the problem.
    key : tuple
        The path of the key in the campaign that is at fault, such as ``("inputs", "power")``. A number in it is the
        index of a table in a list, counted from 0. It is empty if no key is at fault.
    """

    cause: str = field(init=False, repr=False)
    reason: str
    file: str | None = None
    line: int | None = None
    column: str | None = None
    key: KeyPath = ()

    def __post_init__(self) -> None:
        cause = self.reason
        if self.key:
            cause = f"{format_key(self.key)}: {self.reason}"
        object.__setattr__(self, "cause", cause)

    def __str__(self) -> str:
        location = _format_location(self.file, self.line, self.column)
        if not location:
            return printable(self.cause)
        return f"{location}: {printable(self.cause)}"


class InputError(ValueError):
    """Raised when Colburn refuses a campaign, its data or an output folder.

    ``str(error)`` gives one line for each problem. It shortens a long list, and counts the problems that it leaves out.

    Parameters
    ----------
    problems : iterable of Problem, Problem or str
        The reasons for the refusal. A string is the reason of one problem that has no location.
    key : tuple, optional
        With a string, the path of the key in the campaign that is at fault.

    Attributes
    ----------
    problems : list of Problem
        Every problem, once, in the order in which they were found.
    """

    def __init__(self, problems: Iterable[Problem] | Problem | str, key: KeyPath = ()) -> None:
        if isinstance(problems, str):
            problems = Problem(problems, key=key)
        if isinstance(problems, Problem):
            problems = [problems]
        self.problems = list(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        count_by_column: Counter[tuple[str | None, str | None]] = Counter()
        omitted_by_location: Counter[str] = Counter()
        lines: list[str] = []
        for problem in self.problems:
            count_by_column[problem.file, problem.column] += 1
            column_is_full = problem.column and count_by_column[problem.file, problem.column] > _MAX_PROBLEMS_PER_COLUMN
            if column_is_full or len(lines) >= _MAX_PROBLEMS:
                location = _format_location(problem.file, None, problem.column) or "the input"
                omitted_by_location[location] += 1
            else:
                lines.append(str(problem))
        return "\n".join(lines + _omitted_problem_lines(omitted_by_location))


def format_key(key: KeyPath) -> str:
    """Return the path of a key as messages write it.

    >>> format_key(("shape",)), format_key(("inputs", "power", "unit")), format_key(("predict", 2, "velocity"))
    ('shape', '[inputs] power.unit', '[predict] velocity')
    """
    table, *keys = [part for part in key if isinstance(part, str)]
    if not keys:
        return table
    return f"[{table}] {'.'.join(keys)}"


def _format_location(file: str | None, line: int | None, column: str | None) -> str:
    """Return the known parts of a location as text, such as 'day2.csv, line 14, column "Ts"'."""
    parts = []
    if file:
        parts.append(file)
    if line:
        parts.append(f"line {line}")
    if column:
        parts.append(f"column {quoted(column)}")
    return printable(", ".join(parts))


def _omitted_problem_lines(omitted_by_location: Counter[str]) -> list[str]:
    """Return the lines that count the problems which a message leaves out."""
    lines = []
    remaining = omitted_by_location.total()
    for location, count in omitted_by_location.most_common(_MAX_COUNTED_LOCATIONS):
        lines.append(f"... and {format_count(count, 'more problem')} in {location}.")
        remaining -= count
    if remaining:
        lines.append(f"... and {format_count(remaining, 'more problem')} elsewhere.")
    return lines
