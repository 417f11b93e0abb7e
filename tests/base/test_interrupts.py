"""A signal at each step of the code that makes temporary files."""

import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import filelock
import pytest

from colburn.base import cache, progress
from colburn.export import folder_lock as turns
from colburn.export import output_folder as folder
from colburn.export import staging
from colburn.export.folder_lock import LOCK
from colburn.export.output_folder import clean, publish
from colburn.lab import job_list as contents
from colburn.lab import new_campaign as new
from colburn.lab import overview
from colburn.setup import new_files as creating

pytestmark = pytest.mark.usefixtures("here")
OUT = Path("out")
TRACED = tuple(
    module.__file__ for module in (turns, cache, staging, folder, overview, creating, new, contents, tempfile)
)


@pytest.fixture(autouse=True)
def _default_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    terminate = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGINT, before)
    signal.signal(signal.SIGTERM, terminate)


def write(text):
    publish(OUT, {"results.json": [text], "figures/a.svg": [text]}, {})


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def interrupted_at(step, work):
    """Send Ctrl-C before the given line, counted as they run, and say whether the work got that far."""
    steps, sent = itertools.count(), []

    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith(TRACED):
            return None
        if event == "line" and next(steps) == step:
            sent.append(step)
            signal.raise_signal(signal.SIGINT)
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(before)
    assert not sent, "the interrupt was lost"
    return False


CASES = {
    "first outputs": (lambda: None, lambda: write(b"new")),
    "later outputs": (lambda: write(b"old"), lambda: write(b"new")),
    "clean": (lambda: write(b"old"), lambda: clean(OUT)),
    "overview": (lambda: None, lambda: overview.update(OUT, lambda _: [])),
    "cache": (lambda: None, lambda: cache.disk_cached("key", lambda: 1)),
    "new lab": (lambda: None, lambda: new._write({Path("configs/a.toml"): "a", Path("data/raw/a.csv"): "a"})),
    "letter case": (lambda: None, lambda: contents.are_one_folder(OUT, "a", "A")),
}


@pytest.mark.parametrize("case", CASES)
def test_ctrl_c_at_any_line_leaves_all_or_nothing_and_no_working_file(case, monkeypatch):
    monkeypatch.setenv("COLBURN_CACHE", "cache")
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr(overview, "page", lambda _: b"page")
    prepare, work = CASES[case]

    def reset():
        for path in Path().iterdir():
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
        prepare()
        return files()

    whole = [reset()]
    work()
    whole.append(files())
    for step in itertools.count():
        reset()
        if not interrupted_at(step, work):
            break
        assert not list(Path().rglob(".*")) and files() in whole, step
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert step > 5


def test_a_long_file_is_abandoned_at_once_and_a_second_ctrl_c_spares_the_clean_up(monkeypatch):
    write(b"old")
    before, remove, written = files(), shutil.rmtree, []

    def pieces():
        for number in range(10):
            written.append(number)
            signal.raise_signal(signal.SIGINT)
            yield b"new"

    monkeypatch.setattr(shutil, "rmtree", lambda *a, **k: signal.raise_signal(signal.SIGINT) or remove(*a, **k))
    with pytest.raises(KeyboardInterrupt):
        publish(OUT, {"results.json": pieces()}, {})
    assert written == [0] and files() == before


def test_ctrl_c_ends_the_wait_for_another_run():
    OUT.mkdir()
    token = progress.listener.set(lambda _: signal.raise_signal(signal.SIGINT))
    try:
        with filelock.FileLock(OUT / LOCK):
            with pytest.raises(KeyboardInterrupt):
                write(b"new")
            assert list(OUT.iterdir()) == [OUT / LOCK]
    finally:
        progress.listener.reset(token)


def test_another_thread_can_write_and_does_not_take_the_main_threads_interrupt():
    def pieces():
        signal.raise_signal(signal.SIGINT)
        with ThreadPoolExecutor(1) as pool:
            pool.submit(publish, Path("other"), {"results.json": [b"new"]}, {}).result()
        yield b"new"

    with ThreadPoolExecutor(1) as pool:
        pool.submit(write, b"old").result()
    with pytest.raises(KeyboardInterrupt):
        publish(OUT, {"results.json": pieces()}, {})
    assert (files()[OUT / "results.json"], files()[Path("other/results.json")]) == (b"old", b"new")


def test_a_programs_own_handler_is_called_and_kept():
    heard = []

    def handler(*_):
        heard.append(threading.current_thread())

    signal.signal(signal.SIGINT, handler)
    publish(OUT, {"results.json": (signal.raise_signal(signal.SIGINT) or b"new" for _ in range(1))}, {})
    assert heard == [threading.main_thread()] and signal.getsignal(signal.SIGINT) is handler
    assert (OUT / "results.json").read_bytes() == b"new"


@pytest.mark.skipif(os.name != "posix", reason="there are no signals")
def test_sigterm_ends_a_program_that_has_no_handler_only_after_the_clean_up():
    code = """
import pathlib, signal
from colburn.export.output_folder import publish
publish(pathlib.Path("out"), {"results.json": (signal.raise_signal(signal.SIGTERM) or b"new" for _ in range(1))}, {})
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == -signal.SIGTERM
    assert not list(Path().iterdir())
