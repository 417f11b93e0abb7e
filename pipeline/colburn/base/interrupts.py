"""Handling of Ctrl-C and SIGTERM: where they may stop the work, and how a Colburn process then exits.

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
_SIGNAL_EXIT_STATUS = 128  # by the shell's convention, a process that a signal ends exits with this plus the signal


class _Interrupt(KeyboardInterrupt):
    """A subclass, since Python replaces the exit status if KeyboardInterrupt itself has passed through ``exec``."""


class _Deferral:
    """The original signal handlers, and the signals that have arrived while those handlers are replaced."""

    def __init__(self) -> None:
        self.handlers: dict[int, Any] = {}
        self.pending: list[int] = []

    def handle(self, number: int, frame: FrameType | None) -> None:
        """Record a signal for later, or deliver it at once if this deferral has ended."""
        if _deferral is not self:
            self.deliver(number, frame)
        elif number not in self.pending:
            self.pending.append(number)

    def deliver(self, number: int, frame: FrameType | None = None) -> None:
        """Pass a signal to its original handler."""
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
    """Delay the signals until a checkpoint or the end of the outermost block."""
    global _deferral
    if _deferral or not _in_main_thread():  # no handler runs in another thread
        yield
        return
    deferral = _Deferral()
    try:
        _deferral = deferral
        for number in SIGNALS:
            handler = signal.getsignal(number)
            if handler not in (None, signal.SIG_IGN):
                deferral.handlers[number] = handler
                signal.signal(number, deferral.handle)
        yield
    finally:
        _deferral = None
        for replaced_signal, handler in deferral.handlers.items():
            signal.signal(replaced_signal, handler)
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
                # The signal stays pending, and ends the process after the clean-up.
                raise SystemExit(_SIGNAL_EXIT_STATUS + number)
        _deliver_pending(_deferral)
    if _interrupted:
        raise _Interrupt


def run_process(work: Callable[[], None]) -> None:
    """Run a process's main function. If a signal arrived, raise KeyboardInterrupt, however the function ended."""
    global _deferral, _interrupted, _finished
    _deferral, _interrupted, _finished = None, False, False  # a forked process inherits its parent's values
    try:
        signal.signal(signal.SIGTERM, _raise_interrupt)
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
            signal.signal(signal.SIGINT, _raise_interrupt)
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


def _raise_interrupt(number: int, _frame: FrameType | None) -> None:
    """Raise KeyboardInterrupt, unless the clean-up after an earlier one is under way."""
    global _interrupted
    if _finished:
        return
    if not _interrupted:
        _interrupted = True
        # Otherwise an interrupt is printed if it occurs in a finalizer, or during the import of an extension module.
        sys.unraisablehook = lambda _: None
        sys.excepthook = lambda *_: None
        # The threading module is avoided because it takes locks, which the interrupted code may hold.
        _thread.start_new_thread(_repeat_signal, (number,))
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    if error is None:
        raise _Interrupt


def _repeat_signal(number: int) -> None:
    """Repeat the signal, since a finalizer or a library may discard the exception, and end a process that is stuck."""
    deadline = time.monotonic() + _EXIT_TIMEOUT
    while _deferral or time.monotonic() < deadline:
        time.sleep(_REPEAT_INTERVAL)
        if not _finished:
            signal_main_thread(number)
    os._exit(_SIGNAL_EXIT_STATUS + signal.SIGINT)
