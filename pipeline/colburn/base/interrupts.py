"""Ctrl-C and SIGTERM: where they may stop the work, and how a process of Colburn's own ends on them.

Python raises KeyboardInterrupt between any two steps, so ``try`` and ``finally`` alone cannot promise that a temporary
file is removed. Code that makes one runs within ``deferred``, and calls ``checkpoint`` wherever it is safe to stop.
"""

import _thread
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

SIGNALS = (signal.SIGINT, signal.SIGTERM)
_REPEAT_INTERVAL = 0.1  # seconds
_EXIT_TIMEOUT = 10.0  # seconds after an interrupt, when a process that is stuck is ended


class _Interrupt(KeyboardInterrupt):
    """A subclass, since Python replaces the exit status if KeyboardInterrupt itself has passed through ``exec``."""


class _Deferral:
    """The handlers that are set aside, and the signals that wait for them."""

    def __init__(self) -> None:
        self.handlers: dict[int, Any] = {}
        self.pending: list[int] = []

    def handle(self, number: int, frame: FrameType | None) -> None:
        if _deferral is not self:
            self.deliver(number, frame)
        elif number not in self.pending:
            self.pending.append(number)

    def deliver(self, number: int, frame: FrameType | None = None) -> None:
        if self.handlers[number] == signal.SIG_DFL:
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        else:
            self.handlers[number](number, frame)


_deferral: _Deferral | None = None
_interrupted = False
_finished = False


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def deferred() -> Iterator[None]:
    """Hold the signals back until a checkpoint or the end of the outermost block."""
    global _deferral
    if _deferral or not _in_main_thread():  # no handler runs in another thread
        yield
        return
    deferral = _Deferral()
    try:
        _deferral = deferral
        for number in SIGNALS:
            if (handler := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                deferral.handlers[number] = handler
                signal.signal(number, deferral.handle)
        yield
    finally:
        _deferral = None
        for saved, handler in deferral.handlers.items():
            signal.signal(saved, handler)
        _deliver_pending(deferral)


def _deliver_pending(deferral: _Deferral) -> None:
    """Call the handler of each waiting signal, even if an earlier one raises."""
    if deferral.pending:
        try:
            deferral.deliver(deferral.pending.pop(0))
        finally:
            _deliver_pending(deferral)


def checkpoint() -> None:
    """Act on a signal that is being deferred, or on an interrupt that a library has caught."""
    if not _in_main_thread():
        return
    if _deferral:
        for number in _deferral.pending:
            if _deferral.handlers[number] == signal.SIG_DFL:
                raise SystemExit(128 + number)  # the signal stays pending, and ends the process after the clean-up
        _deliver_pending(_deferral)
    if _interrupted:
        raise _Interrupt


def run_process(work: Callable[[], None]) -> None:
    """Do all of a process's work, and raise KeyboardInterrupt, whatever else came of it, if a signal arrived."""
    global _deferral, _interrupted, _finished
    _deferral, _interrupted, _finished = None, False, False  # a forked process has its parent's
    try:
        signal.signal(signal.SIGTERM, _interrupt)
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, _interrupt)
        work()
    finally:
        _finished = True
        for number in SIGNALS:
            signal.signal(number, signal.SIG_IGN)  # only the interpreter's shutdown is left
        if _interrupted:
            raise _Interrupt from None


def signal_main_thread(number: int) -> None:
    """Send a signal to the main thread, and wake it from a system call where the system can."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        _thread.interrupt_main(signal.Signals(number))


def _interrupt(number: int, _frame: FrameType | None) -> None:
    """Raise KeyboardInterrupt, unless the clean-up after an earlier one is under way."""
    global _interrupted
    if _finished:
        return
    if not _interrupted:
        _interrupted = True
        # Python would print an interrupt that lands in a finalizer, and extension modules one that fails their import.
        sys.unraisablehook = lambda _: None
        sys.excepthook = lambda *_: None
        _thread.start_new_thread(_repeat, (number,))  # threading takes locks, which the interrupted code may hold
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    if error is None:
        raise _Interrupt


def _repeat(number: int) -> None:
    """Repeat the signal, since a finalizer or a library may discard the exception, and end a process that is stuck."""
    deadline = time.monotonic() + _EXIT_TIMEOUT
    while _deferral or time.monotonic() < deadline:
        time.sleep(_REPEAT_INTERVAL)
        if not _finished:
            signal_main_thread(number)
    os._exit(128 + signal.SIGINT)
