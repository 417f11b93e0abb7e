"""Progress messages for slow work. They are shown only if a command has set a listener."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
warning_listener: ContextVar[Callable[[str], None] | None] = ContextVar("remark_listener", default=None)


def warn_user(message: str) -> None:
    """Show a message that the user must not miss. If no listener is set, issue it as a Python warning."""
    if callback := warning_listener.get():
        callback(message)
    else:
        warnings.warn(message, stacklevel=2)


def announce(activity: str) -> None:
    """Tell the listener, if there is one, what is being done now."""
    if callback := listener.get():
        callback(activity)


def with_progress(items: Sequence[T], activity: str) -> Iterator[T]:
    """Yield the items, and announce each with its count, such as "fitting 2/5"."""
    for number, item in enumerate(items, start=1):
        announce(f"{activity} {number}/{len(items)}")
        yield item
