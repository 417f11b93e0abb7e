"""Do jobs on all cores. The libraries are loaded once, and the workers forked, where that is safe.

Each worker does one job after another, so what it has cached is kept. One that dies costs only the job that it had.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, Generic, TypeVar

from colburn.base import interrupts, progress

Task = TypeVar("Task")
Done = TypeVar("Done")

_SHARED_IMPORTS = ("colburn.analysis", "colburn.export.outputs")
_MOST_ON_WINDOWS = 60  # it can wait for 63 things at a time
_STOP_TIMEOUT = 5.0  # seconds that a worker has to clean up


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return min(os.cpu_count() or 1, _MOST_ON_WINDOWS)


def start_method() -> str:
    """macOS's own libraries do not survive a fork, and nor do the threads of a Typst that has been used."""
    return "fork" if sys.platform == "linux" and "typst" not in sys.modules else "spawn"


@dataclass(frozen=True)
class _Activity:
    text: str


def _serve(connection: Connection, stop: Connection, work: Callable[[Any], Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then asks each worker to stop
    with suppress(KeyboardInterrupt, EOFError, ConnectionError):
        interrupts.run_process(lambda: _do_tasks(connection, stop, work))
    os._exit(0)  # taking the libraries apart would cost a second


def _do_tasks(connection: Connection, stop: Connection, work: Callable[[Any], Any]) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, interrupts.SIGNALS)
    threading.Thread(target=_end_with_parent, args=(stop,), daemon=True).start()
    gc.set_threshold(100_000)
    progress.listener.set(lambda text: connection.send(_Activity(text)))
    while stop not in wait([connection, stop]):
        connection.send(work(connection.recv()))


def _end_with_parent(stop: Connection) -> None:
    """Interrupt this worker when its parent asks for that, or dies."""
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel, stop])
        interrupts.signal_main_thread(signal.SIGTERM)
        time.sleep(_STOP_TIMEOUT)
        os._exit(1)


@contextmanager
def _signals_blocked(method: str) -> Iterator[None]:
    """Block the signals, so that a process started meanwhile receives none until it has its own handlers."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    if method == "spawn":
        resource_tracker.ensure_running()  # starting it unblocks them
    before = signal.pthread_sigmask(signal.SIG_BLOCK, interrupts.SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Workers(Generic[Task, Done]):
    """Up to ``count`` processes that call ``work``. With a count of 1 it is called in this process.

    ``on_activity`` is told what each task is doing.
    """

    def __init__(self, work: Callable[[Task], Done], count: int, on_activity: Callable[[Task, str], None]) -> None:
        self._work = work
        self._count = count
        self._on_activity = on_activity
        self._context: Any = multiprocessing.get_context(start_method())
        self._processes: dict[Connection, BaseProcess] = {}
        self._busy: dict[Connection, Task] = {}
        # Not Process.terminate, which on Windows allows no clean-up. No worker reads the message, so all see it.
        self._stop_reader, self._stop_writer = self._context.Pipe(duplex=False)

    def __enter__(self) -> "Workers[Task, Done]":
        return self

    def __exit__(self, *_: object) -> None:
        with interrupts.deferred(), self._stop_reader, self._stop_writer:
            self._stop_writer.send_bytes(b"stop")
            for process in self._processes.values():
                process.join(_STOP_TIMEOUT)
                process.kill()

    def results(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Done | None]]:
        """Each task with its result, as they finish. The result is None if the worker died."""
        waiting = deque(tasks)
        while waiting and self._count == 1:
            yield waiting[0], self._do_here(waiting.popleft())
        while waiting or self._busy:
            while waiting and len(self._busy) < self._count:
                self._hand_out(waiting.popleft())
            for connection in wait(list(self._busy)):
                yield from self._hear(connection)

    def _do_here(self, task: Task) -> Done:
        self._on_activity(task, "starting")
        token = progress.listener.set(lambda text: self._on_activity(task, text))
        try:
            return self._work(task)
        finally:
            progress.listener.reset(token)

    def _hand_out(self, task: Task) -> None:
        idle = [end for end, process in self._processes.items() if end not in self._busy and process.is_alive()]
        connection = idle[0] if idle else self._start()
        self._busy[connection] = task
        self._on_activity(task, "starting")
        connection.send(task)

    def _start(self) -> Connection:
        if self._context.get_start_method() == "fork":
            for name in _SHARED_IMPORTS:
                importlib.import_module(name)
            gc.freeze()  # or the search for garbage would copy every shared page
        ours, theirs = self._context.Pipe()
        process = self._context.Process(target=_serve, args=(theirs, self._stop_reader, self._work), daemon=True)
        with interrupts.deferred(), _signals_blocked(self._context.get_start_method()):
            process.start()
            theirs.close()
            self._processes[ours] = process
        return ours

    def _hear(self, connection: Any) -> Iterator[tuple[Task, Done | None]]:
        try:
            message = connection.recv()
        except (EOFError, OSError):
            self._processes.pop(connection).join()
            connection.close()
            message = None
        if isinstance(message, _Activity):
            self._on_activity(self._busy[connection], message.text)
        else:
            yield self._busy.pop(connection), message
