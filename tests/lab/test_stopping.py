"""Send a signal at an exact point in the life of the command, or of a worker."""

import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("here"),
    pytest.mark.skipif(os.name != "posix", reason="there are no signals"),
]
INTERRUPTED = (130, "Interrupted. Earlier outputs are kept.\n")
PREAMBLE = """
import atexit, multiprocessing, os, runpy, signal, sys, time
from pathlib import Path

def ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)

class Finalized:
    __del__ = ctrl_c

def command(work):
    from colburn.cli import run_command
    run_command.run_lab = lambda *_: work()
    sys.argv[1:] = ["run"]
    runpy.run_module("colburn", run_name="__main__")

def in_workers(work, method="fork", tasks=(1,), on_activity=lambda *_: None):
    from colburn.lab import workers
    workers.start_method, workers._PRELOADED_MODULES = lambda: method, ()
    with workers.Workers(work, 2, on_activity) as pool:
        list(pool.results(tasks))

def stop_when_ready(_, text):
    if text == "ready":
        os.killpg(0, signal.SIGINT)

def write_slowly(_):
    from colburn.base.progress import announce
    from colburn.export.output_folder import publish
    def pieces():
        announce("ready")
        for _ in range(2000):
            time.sleep(0.01)
            yield b"new"
    publish(Path("out"), {"results.json": pieces()}, {})
"""


def run_script(code):
    """Run the code in a process group of its own, and return its exit status and standard error."""
    Path("script.py").write_text(PREAMBLE + code, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-B", "-m", "script"],
        capture_output=True,
        text=True,
        timeout=60,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert [path.name for path in Path().iterdir()] == ["script.py"] and not done.stdout
    return done.returncode, done.stderr


@pytest.mark.parametrize("number", ["SIGINT", "SIGTERM"])
def test_a_signal_during_the_first_imports(number):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    code = f"""
import pkgutil
sys.addaudithook(lambda kind, about: kind == "import" and about[0] == "typer" and signal.raise_signal(signal.{number}))
pkgutil.resolve_name({project["project"]["scripts"]["colburn"]!r})()
"""
    assert run_script(code) == INTERRUPTED


DISCARDED = {
    "by a finalizer": "Finalized()",
    "by a library": "try: ctrl_c()\n    except BaseException: pass",
    "for another error": "try: ctrl_c()\n    except BaseException as error: raise ImportError from error",
    "once it is printed": "try: ctrl_c()\n    except BaseException: sys.excepthook(*sys.exc_info())",
}


@pytest.mark.parametrize("case", DISCARDED)
def test_an_interrupt_that_is_discarded_still_stops_the_command(case, monkeypatch):
    monkeypatch.delenv("COLBURN_DEBUG")
    code = f"def work():\n    {DISCARDED[case]}\n    time.sleep(5)\n    print('went on')\ncommand(work)"
    assert run_script(code) == INTERRUPTED


def test_an_interrupt_within_exec_keeps_the_exit_status():
    assert run_script("command(lambda: exec('ctrl_c()'))") == INTERRUPTED


def test_a_second_ctrl_c_does_not_stop_the_clean_up():
    code = """
def work():
    Path(".working").touch()
    try:
        ctrl_c()
    finally:
        ctrl_c()
        Path(".working").unlink()
command(work)
"""
    assert run_script(code) == INTERRUPTED


def test_a_clean_up_that_is_stuck_does_not_keep_the_process_alive():
    code = """
from colburn.base import interrupts
interrupts._EXIT_TIMEOUT = 0.2
def work():
    try:
        ctrl_c()
    finally:
        time.sleep(100)
command(work)
"""
    assert run_script(code) == (130, "")


@pytest.mark.parametrize(("work", "expected"), [("lambda: 0", (0, "")), ("ctrl_c", INTERRUPTED)])
def test_ctrl_c_during_the_interpreters_shutdown(work, expected):
    assert run_script(f"atexit.register(ctrl_c)\ncommand({work})") == expected


def test_ctrl_c_as_a_worker_is_forked():
    code = """
os.register_at_fork(after_in_child=lambda: os.killpg(0, signal.SIGINT))
command(lambda: in_workers(time.sleep, tasks=[20]))
"""
    assert run_script(code) == INTERRUPTED


def test_ctrl_c_as_a_spawned_worker_imports():
    code = """
if __name__ == "__main__":
    command(lambda: in_workers(time.sleep, "spawn", tasks=[0]))
else:
    ctrl_c()
"""
    assert run_script(code) == (0, "")


def test_ctrl_c_just_after_a_worker_has_started_does_not_lose_the_worker():
    code = """
start = multiprocessing.process.BaseProcess.start
multiprocessing.process.BaseProcess.start = lambda process: start(process) or ctrl_c()
def work():
    try:
        in_workers(abs)
    finally:
        print(*multiprocessing.active_children(), end="")
command(work)
"""
    assert run_script(code) == INTERRUPTED


def test_a_worker_that_is_stopped_as_it_unlocks_removes_the_lock():
    code = """
from colburn.base.progress import announce
from colburn.export.output_folder import clean
def pause(event, about):
    if event == "os.remove" and str(about[0]).endswith(".colburn-lock"):
        announce("ready")
        time.sleep(1)
def work(_):
    Path("out").mkdir()
    Path("out/.colburn-lock").touch()
    sys.addaudithook(pause)
    clean(Path("out"))
command(lambda: in_workers(work, on_activity=stop_when_ready))
"""
    assert run_script(code) == INTERRUPTED


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_worker_cleans_up_with_only_the_means_that_windows_has(method):
    code = f"""
del signal.pthread_kill, signal.pthread_sigmask
multiprocessing.process.BaseProcess.terminate = multiprocessing.process.BaseProcess.kill
if __name__ == "__main__":
    from multiprocessing import resource_tracker
    resource_tracker._HAVE_SIGMASK = False
    command(lambda: in_workers(write_slowly, {method!r}, on_activity=stop_when_ready))
"""
    assert run_script(code) == INTERRUPTED


def test_a_worker_cleans_up_when_its_parent_is_killed():
    code = """
command(lambda: in_workers(write_slowly, on_activity=lambda _, text: text == "ready" and os.kill(os.getpid(), 9)))
"""
    assert run_script(code) == (-signal.SIGKILL, "")
