"""Refused input."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from colburn.base.wording import format_count, printable, quoted

_SHOWN_FOR_A_COLUMN = 6
_SHOWN = 40


@dataclass(frozen=True)
class Problem:
    """One reason for a refusal, with its place as far as that is known."""

    cause: str
    file: str | None = None
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file, self.line and f"line {self.line}", self.column and f"column {quoted(self.column)}"]
        where = ", ".join(part for part in place if part)
        return printable(f"{where}: {self.cause}" if where else self.cause)


class InputError(ValueError):
    """Input that cannot be trusted. ``problems`` holds them all; the message summarises a long list."""

    def __init__(self, problems: Iterable[Problem] | Problem | str) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = [problems] if isinstance(problems, Problem) else list(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        seen: Counter[tuple[str | None, str | None]] = Counter()
        hidden: Counter[str] = Counter()
        shown: list[str] = []
        for problem in self.problems:
            seen[problem.file, problem.column] += 1
            crowded = problem.column and seen[problem.file, problem.column] > _SHOWN_FOR_A_COLUMN
            if crowded or len(shown) >= _SHOWN:
                hidden[
                    str(Problem("", problem.file, line=None, column=problem.column)).rstrip(": ") or "the input"
                ] += 1
            else:
                shown.append(str(problem))
        named = hidden.most_common(5)
        shown += [f"... and {format_count(number, 'more problem')} in {place}." for place, number in named]
        if rest := hidden.total() - sum(number for _, number in named):
            shown.append(f"... and {format_count(rest, 'more problem')} elsewhere.")
        return "\n".join(shown)
