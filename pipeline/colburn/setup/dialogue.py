"""Ask one question in the terminal, with numbered choices or a typed answer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from colburn.base.errors import InputError
from colburn.base.units import UnitError

Check = Callable[[str], object]  # raises, with a message, if a typed answer is not valid


@dataclass(kw_only=True)
class Dialogue:
    """``listen`` shows a prompt and gives the line that is typed, or raises EOFError. Nothing is asked after that."""

    say: Callable[[Iterable[str]], None]
    listen: Callable[[str], str]
    is_over: bool = False

    def ask(self, question: str, choices: Sequence[str] = (), check: Check | None = None) -> int | str | None:
        """The index of a choice, or an answer that passes the ``check``, or None if the question is skipped."""
        if self.is_over:
            return None
        self.say(["", question, *(f"  {number}) {choice}" for number, choice in enumerate(choices, start=1))])
        while answer := self._answer():
            if answer in (numbers := [str(number + 1) for number in range(len(choices))]):
                return numbers.index(answer)
            if named := [i for i, choice in enumerate(choices) if answer.casefold() in _spellings(choice)]:
                return named[0]
            if check is None:
                self.say([f"Type a number from 1 to {len(choices)}, or press Enter to skip."])
                continue
            try:
                check(answer)
            except (InputError, UnitError) as error:
                self.say([f"This answer cannot be used: {error}"])
            else:
                return answer
        return None

    def choose(self, question: str, choices: Sequence[str], check: Check | None = None) -> str | None:
        """The same, where the choices are themselves the answers."""
        answer = self.ask(question, choices, check)
        return choices[answer] if isinstance(answer, int) else answer

    def _answer(self) -> str:
        try:
            return self.listen("> ").strip()
        except EOFError:
            self.is_over = True
            return ""


def _spellings(choice: str) -> tuple[str, ...]:
    """A choice may be typed out, and yes or no by its first letter. A unit's letter case matters, so it is checked."""
    word = choice.partition(":")[0].partition(",")[0]
    if word in ("yes", "no"):
        return word, word[0]
    return (word,) if len(word) > 3 and " " not in word else ()
