import errno
import os
from pathlib import Path

import pytest

import colburn
from colburn.report.folder import clean, publish

OLD = {"results.json": [b"old"], "figures/a.svg": [b"old"], "local.csv": [b"old"]}
NEW = {"results.json": [b"new"], "figures/b.svg": [b"new"]}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_old_outputs_go_and_a_users_files_stay(tmp_path):
    publish(tmp_path, OLD, {})
    (tmp_path / "figures/mine.png").write_bytes(b"mine")
    publish(tmp_path, NEW, {})
    assert contents(tmp_path).keys() == {*NEW, "figures/mine.png", "manifest.json"}
    assert clean(tmp_path)
    assert contents(tmp_path) == {"figures/mine.png": b"mine"}


def test_a_file_that_is_not_ours_is_never_replaced(tmp_path):
    (tmp_path / "results.json").write_bytes(b"mine")
    with pytest.raises(colburn.InputError, match="did not write this file"):
        publish(tmp_path, NEW, {})
    assert not clean(tmp_path)
    assert contents(tmp_path) == {"results.json": b"mine"}


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
@pytest.mark.parametrize(("owner", "name", "calls"), [(Path, "replace", 7), (os, "fsync", 5)])
def test_a_failure_at_any_step_leaves_the_last_good_outputs(tmp_path, monkeypatch, failure, owner, name, calls):
    publish(tmp_path, OLD, {"made": "before"})
    before, real = contents(tmp_path), getattr(owner, name)
    for failing in range(calls):
        count = iter(range(100))

        def flaky(*arguments, count=count, failing=failing):
            if next(count) == failing:
                raise failure
            return real(*arguments)

        monkeypatch.setattr(owner, name, flaky)
        with pytest.raises(type(failure)):
            publish(tmp_path, NEW, {})
        assert contents(tmp_path) == before
