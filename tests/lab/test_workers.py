import multiprocessing
import os
import sys

import pytest

from colburn.base.progress import announce
from colburn.lab import workers


@pytest.mark.parametrize("method", [m for m in ("fork", "spawn") if m in multiprocessing.get_all_start_methods()])
def test_a_worker_that_dies_loses_only_its_own_task(monkeypatch, method):
    monkeypatch.setattr(workers, "start_method", lambda: method)
    monkeypatch.setattr(workers, "_PRELOADED_MODULES", ())
    pid_task, dying_task = "__import__('os').getpid()", "__import__('os')._exit(9)"
    announcing_task = "__import__('colburn.base.progress').base.progress.announce('fitting') or 7"
    activities = []
    with workers.Workers(eval, 2, lambda task, text: activities.append((task, text))) as pool:
        results = dict(pool.results([dying_task, f"{dying_task} ", "1 + 1", pid_task, announcing_task]))
    assert (results[dying_task], results["1 + 1"], results[announcing_task]) == (None, 2, 7)
    assert results[pid_task] != os.getpid()
    assert (announcing_task, "fitting") in activities
    assert multiprocessing.active_children() == []


def test_one_worker_is_this_process():
    activities = []
    with workers.Workers(
        lambda task: announce(task) or os.getpid(), 1, lambda _, text: activities.append(text)
    ) as pool:
        assert list(pool.results(["fitting"])) == [("fitting", os.getpid())]
    assert activities == ["starting", "fitting"]


def test_a_process_that_has_loaded_typst_is_not_forked(monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", sys.modules.get("typst"))
    assert workers.start_method() == "spawn"
