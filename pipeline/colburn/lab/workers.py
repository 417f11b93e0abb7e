"""A pool of worker processes that runs jobs on all cores.

Where forking is safe, the libraries are loaded once and the workers are forked from that process. Each worker runs one
job after another, so it keeps its caches. If a worker dies, only its present job is lost.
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

from colburn.base import interrupts, progress, windows_files

Task = TypeVar("Task")
TaskResult = TypeVar("TaskResult")

_PRELOADED_MODULES = ("colburn.analysis", "colburn.export.outputs")
_MAX_WORKERS_ON_WINDOWS = 60  # Windows can wait for at most 63 handles at a time
_STOP_TIMEOUT = 5.0  # seconds that a worker has to clean up
_GC_THRESHOLD = 100_000  # allocations between garbage collections in a worker


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start_method() -> str:
    """Return "fork" where it is safe, and otherwise "spawn".

    The system libraries of macOS do not work after a fork. Nor do the threads of Typst, once it has been used.
    """
    if sys.platform == "linux" and "typst" not in sys.modules:
        return "fork"
    return "spawn"


@dataclass(frozen=True)
class _Activity:
    """A progress message from a worker, such as "fitting"."""

    text: str


def _run_worker(connection: Connection, stop: Connection, function: Callable[[Any], Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and then asks each worker to stop
    with suppress(KeyboardInterrupt, EOFError, ConnectionError):
        interrupts.run_process(lambda: _process_tasks(connection, stop, function))
    os._exit(0)  # a normal exit would spend a second on unloading the libraries


def _process_tasks(connection: Connection, stop: Connection, function: Callable[[Any], Any]) -> None:
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, interrupts.SIGNALS)
    threading.Thread(target=_stop_with_parent, args=(stop,), daemon=True).start()
    gc.set_threshold(_GC_THRESHOLD)
    progress.listener.set(lambda text: connection.send(_Activity(text)))
    while stop not in wait([connection, stop]):
        connection.send(function(connection.recv()))


def _stop_with_parent(stop: Connection) -> None:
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
    previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, interrupts.SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)


class Workers(Generic[Task, TaskResult]):
    """Up to ``count`` processes that call ``function`` on tasks. With a count of 1, it is called in this process.

    ``on_activity`` is called with a task and each of its progress messages.
    """

    def __init__(
        self, function: Callable[[Task], TaskResult], count: int, on_activity: Callable[[Task, str], None]
    ) -> None:
        self._function = function
        self._count = count
        if windows_files.IS_WINDOWS:
            self._count = min(count, _MAX_WORKERS_ON_WINDOWS)
        self._on_activity = on_activity
        self._context: Any = multiprocessing.get_context(start_method())
        self._processes: dict[Connection, BaseProcess] = {}
        self._busy: dict[Connection, Task] = {}
        # Workers are stopped through a pipe, because Process.terminate allows no clean-up on Windows.
        # No worker takes the message out of the pipe, so all of them see it.
        self._stop_reader, self._stop_writer = self._context.Pipe(duplex=False)

    def __enter__(self) -> "Workers[Task, TaskResult]":
        return self

    def __exit__(self, *_: object) -> None:
        with interrupts.deferred(), self._stop_reader, self._stop_writer:
            self._stop_writer.send_bytes(b"stop")
            for process in self._processes.values():
                process.join(_STOP_TIMEOUT)
                process.kill()

    def results(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, TaskResult | None]]:
        """Yield each task with its result, in the order of finishing. The result is None if the worker died."""
        waiting = deque(tasks)
        while waiting and self._count == 1:
            task = waiting.popleft()
            yield task, self._run_in_this_process(task)
        while waiting or self._busy:
            while waiting and len(self._busy) < self._count:
                self._assign(waiting.popleft())
            for connection in wait(list(self._busy)):
                yield from self._receive(connection)

    def _run_in_this_process(self, task: Task) -> TaskResult:
        self._on_activity(task, "starting")
        token = progress.listener.set(lambda text: self._on_activity(task, text))
        try:
            return self._function(task)
        finally:
            progress.listener.reset(token)

    def _assign(self, task: Task) -> None:
        connection = self._idle_worker() or self._start_worker()
        self._busy[connection] = task
        self._on_activity(task, "starting")
        connection.send(task)

    def _idle_worker(self) -> Connection | None:
        for connection, process in self._processes.items():
            if connection not in self._busy and process.is_alive():
                return connection
        return None

    def _start_worker(self) -> Connection:
        if self._context.get_start_method() == "fork":
            for name in _PRELOADED_MODULES:
                importlib.import_module(name)
            gc.freeze()  # otherwise garbage collection would copy every shared page of memory
        parent_end, worker_end = self._context.Pipe()
        process = self._context.Process(
            target=_run_worker, args=(worker_end, self._stop_reader, self._function), daemon=True
        )
        with interrupts.deferred(), _signals_blocked(self._context.get_start_method()):
            process.start()
            worker_end.close()
            self._processes[parent_end] = process
        return parent_end

    def _receive(self, connection: Any) -> Iterator[tuple[Task, TaskResult | None]]:
        """Read one message from a worker. Yield its task and result if it has finished or died."""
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
