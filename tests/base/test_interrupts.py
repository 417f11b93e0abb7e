"""Send a signal at each step of the code that creates temporary files."""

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
from colburn.export import folder_lock, output_folder, staging
from colburn.export.folder_lock import LOCK_FILE_NAME
from colburn.export.output_folder import clean, publish
from colburn.lab import job_list, new_campaign, overview
from colburn.setup import new_files

pytestmark = pytest.mark.usefixtures("here")
OUT = Path("out")
TRACED_MODULES = (folder_lock, cache, staging, output_folder, overview, new_files, new_campaign, job_list, tempfile)
TRACED_FILES = tuple(module.__file__ for module in TRACED_MODULES)


@pytest.fixture(autouse=True)
def _default_handler():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    terminate = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGINT, before)
    signal.signal(signal.SIGTERM, terminate)


def write(text):
    publish(OUT, {"results.json": [text], "figures/a.svg": [text]}, {})


def file_contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def interrupted_at(step, action):
    """Send Ctrl-C before the given line, counted as they run, and return whether the work got that far."""
    steps, sent = itertools.count(), []

    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith(TRACED_FILES):
            return None
        if event == "line" and next(steps) == step:
            sent.append(step)
            signal.raise_signal(signal.SIGINT)
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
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
    "new lab": (
        lambda: None,
        lambda: new_campaign._write_lab_files({Path("configs/a.toml"): "a", Path("data/raw/a.csv"): "a"}),
    ),
    "letter case": (lambda: None, lambda: job_list.are_same_folder(OUT, "a", "A")),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_ctrl_c_at_any_line_leaves_all_or_nothing_and_no_working_file(case, monkeypatch):
    monkeypatch.setenv("COLBURN_CACHE", "cache")
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr(overview, "render_page", lambda *_: b"page")
    prepare, action = CASES[case]

    def reset():
        for path in Path().iterdir():
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
        prepare()
        return file_contents()

    complete_states = [reset()]
    action()
    complete_states.append(file_contents())
    for step in itertools.count():
        reset()
        if not interrupted_at(step, action):
            break
        assert not list(Path().rglob(".*")) and file_contents() in complete_states, step
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert step > 5


def test_a_long_file_is_abandoned_at_once_and_a_second_ctrl_c_does_not_stop_the_clean_up(monkeypatch):
    write(b"old")
    before, remove, written = file_contents(), shutil.rmtree, []

    def pieces():
        for number in range(10):
            written.append(number)
            signal.raise_signal(signal.SIGINT)
            yield b"new"

    monkeypatch.setattr(shutil, "rmtree", lambda *a, **k: signal.raise_signal(signal.SIGINT) or remove(*a, **k))
    with pytest.raises(KeyboardInterrupt):
        publish(OUT, {"results.json": pieces()}, {})
    assert written == [0] and file_contents() == before


@pytest.mark.slow
def test_ctrl_c_ends_the_wait_for_another_run():
    OUT.mkdir()
    token = progress.listener.set(lambda _: signal.raise_signal(signal.SIGINT))
    try:
        with filelock.FileLock(OUT / LOCK_FILE_NAME):
            with pytest.raises(KeyboardInterrupt):
                write(b"new")
            assert list(OUT.iterdir()) == [OUT / LOCK_FILE_NAME]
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
    assert (file_contents()[OUT / "results.json"], file_contents()[Path("other/results.json")]) == (b"old", b"new")


def test_a_programs_own_handler_is_called_and_kept():
    handler_threads = []

    def handler(*_):
        handler_threads.append(threading.current_thread())

    signal.signal(signal.SIGINT, handler)
    publish(OUT, {"results.json": (signal.raise_signal(signal.SIGINT) or b"new" for _ in range(1))}, {})
    assert handler_threads == [threading.main_thread()] and signal.getsignal(signal.SIGINT) is handler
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
