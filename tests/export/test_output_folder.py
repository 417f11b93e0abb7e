"""Outputs are replaced all together or not at all, even after an error or a kill, and no user's file is lost."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import colburn
from colburn.base import output_manifest
from colburn.cli.terminal import run_reporting_errors
from colburn.export.output_folder import clean, publish, restore

OLD = {"results.json": [b"old"], "figures/a.svg": [b"old"], "local.csv": [b"old"]}
NEW = {"results.json": [b"new"], "figures/b.svg": [b"new"]}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_old_outputs_are_removed_and_a_users_files_stay(tmp_path):
    publish(tmp_path, OLD, {})
    (tmp_path / "figures/mine.png").write_bytes(b"mine")
    publish(tmp_path, NEW, {})
    assert contents(tmp_path).keys() == {*NEW, "figures/mine.png", "manifest.json"}
    assert clean(tmp_path)
    assert contents(tmp_path) == {"figures/mine.png": b"mine"}


def test_a_file_that_colburn_did_not_write_is_never_replaced(tmp_path):
    (tmp_path / "results.json").write_bytes(b"mine")
    with pytest.raises(colburn.InputError, match="did not write this file"):
        publish(tmp_path, NEW, {})
    assert not clean(tmp_path)
    assert contents(tmp_path) == {"results.json": b"mine"}


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
@pytest.mark.parametrize(("owner", "name", "calls"), [(Path, "replace", 7), (os, "fsync", 6)])
def test_a_failure_at_any_step_leaves_the_last_good_outputs(tmp_path, monkeypatch, failure, owner, name, calls):
    publish(tmp_path, OLD, {"made": "before"})
    before, original = contents(tmp_path), getattr(owner, name)
    for failing in range(calls):
        count = iter(range(100))

        def fail_once(*arguments, count=count, failing=failing):
            if next(count) == failing:
                raise failure
            return original(*arguments)

        monkeypatch.setattr(owner, name, fail_once)
        with pytest.raises(type(failure)):
            publish(tmp_path, NEW, {})
        assert contents(tmp_path) == before


def test_an_edited_output_is_kept_under_a_new_name_with_a_warning(tmp_path):
    publish(tmp_path, OLD, {})
    for text, kept in ((b"first", "results.edited.json"), (b"second", "results.edited-2.json")):
        (tmp_path / "results.json").write_bytes(text)
        os.utime(tmp_path / "results.json", (0, 0))
        with pytest.warns(UserWarning, match=f"kept as {kept}"):
            publish(tmp_path, NEW, {})
        assert (contents(tmp_path)[kept], contents(tmp_path)["results.json"]) == (text, b"new")
    (tmp_path / "figures/b.svg").write_bytes(b"third")
    os.utime(tmp_path / "results.json", (time.time() + 60,) * 2)  # opened and saved, but not changed
    with pytest.warns(UserWarning, match="kept as b.edited.svg"):
        assert clean(tmp_path)
    assert sorted(contents(tmp_path).values()) == [b"first", b"second", b"third"]


def test_with_the_manifest_of_an_earlier_release_a_newer_output_counts_as_edited(tmp_path):
    for name in ("results.json", "local.csv"):
        (tmp_path / name).write_bytes(b"released")
    manifest = {"colburn_outputs": ["local.csv", "results.json"], "sources": {}}
    (tmp_path / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    os.utime(tmp_path / "local.csv", (time.time() + 60,) * 2)
    with pytest.warns(UserWarning, match="kept as local.edited.csv"):
        publish(tmp_path, NEW, {})
    assert contents(tmp_path).keys() == {*NEW, "local.edited.csv", "manifest.json"}


# Kills itself just before its n-th change to the disk.
SELF_KILLING_SCRIPT = f"""
import os, signal, sys
from pathlib import Path
import filelock
from colburn.export.output_folder import publish, restore

def work(folder, changes_left, restoring):
    def count(event, arguments):
        nonlocal changes_left
        changes = event in ("os.rename", "os.remove", "os.rmdir", "os.mkdir")
        if changes or (event == "open" and arguments[2] & os.O_CREAT):
            changes_left -= 1
            if changes_left < 0:
                os.kill(os.getpid(), signal.SIGKILL)
    sys.addaudithook(count)
    restore(folder) if restoring else publish(folder, {NEW!r}, {{"made": "after"}})

for folder in Path(sys.argv[1]).iterdir():
    if not os.fork():
        work(folder, int(folder.name), len(sys.argv) > 2)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.wait()[1]), flush=True)
"""
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")


def killed_at_every_step(start, scratch, *arguments):
    """Return copies of a folder. In each, a process was killed one step later than in the one before."""
    folders = [shutil.copytree(start, scratch / str(step)) for step in range(60)]
    done = subprocess.run(
        [sys.executable, "-c", SELF_KILLING_SCRIPT, scratch, *arguments], capture_output=True, text=True, check=True
    )
    assert set(map(int, done.stdout.split())) == {0, -signal.SIGKILL}
    return folders


@needs_fork
@pytest.mark.parametrize("is_first", [False, True])
@pytest.mark.slow
def test_after_a_kill_at_any_step_the_old_or_the_new_outputs_are_restored(tmp_path, is_first):
    (tmp_path / "old").mkdir()
    if not is_first:
        publish(tmp_path / "old", OLD, {"made": "before"})
    publish(tmp_path / "new", NEW, {"made": "after"})
    complete_states = [contents(tmp_path / "old"), contents(tmp_path / "new")]
    for folder in killed_at_every_step(tmp_path / "old", tmp_path / "killed"):
        visible = {name: content for name, content in contents(folder).items() if not name.startswith(".")}
        assert visible in complete_states or json.loads(visible["manifest.json"])["sources"] is None
        restore(folder)
        assert contents(folder) in complete_states
        assert not list(folder.glob(".*"))


@needs_fork
@pytest.mark.slow
def test_a_restoration_may_itself_be_killed_and_loses_no_edit(tmp_path):
    publish(tmp_path / "old", OLD, {})
    folders = killed_at_every_step(tmp_path / "old", tmp_path / "killed")
    mixed = next(folder for folder in folders if contents(folder).get("results.json") == b"new")
    for folder in killed_at_every_step(mixed, tmp_path / "again", "restore"):
        restore(folder)
        assert contents(folder) == contents(tmp_path / "old")
    (mixed / "results.json").write_bytes(b"mine")
    with pytest.warns(UserWarning, match="kept as"):
        restore(mixed)
    assert contents(mixed) == contents(tmp_path / "old") | {"results.edited.json": b"mine"}


@pytest.mark.slow
def test_simultaneous_processes_write_one_at_a_time(tmp_path):
    code = """
import sys, time
from pathlib import Path
from colburn.export.output_folder import clean, publish

def slowly():
    with open(sys.argv[1] + ".busy", "x"):
        time.sleep(0.02)
    Path(sys.argv[1] + ".busy").unlink()
    yield sys.argv[2].encode()

for _ in range(10):
    clean(Path(sys.argv[1]))
    publish(Path(sys.argv[1]), {"results.json": slowly(), "runs.csv": slowly()}, {})
"""
    folder = tmp_path / "out"
    runs = [subprocess.Popen([sys.executable, "-W", "error::UserWarning", "-c", code, folder, name]) for name in "abc"]
    assert [run.wait() for run in runs] == [0, 0, 0]
    written = contents(folder)
    assert written.keys() == {"results.json", "runs.csv", "manifest.json"}
    assert written["results.json"] == written["runs.csv"] and output_manifest.edited_outputs(folder) == []


@pytest.mark.parametrize("error", [FileNotFoundError, FileExistsError, PermissionError])
def test_a_folder_that_another_run_is_removing_is_created_again(tmp_path, monkeypatch, error):
    errors, original = [error(), error()], Path.mkdir

    def fail_at_first(*arguments, **options):
        if errors:
            raise errors.pop()
        return original(*arguments, **options)

    monkeypatch.setattr(Path, "mkdir", fail_at_first)
    publish(tmp_path / "out", NEW, {})
    assert contents(tmp_path / "out")["results.json"] == b"new"


def test_a_file_that_windows_will_not_release_gets_a_message_to_close_it(here, monkeypatch, capsys):
    folder, original = Path("out"), Path.replace
    publish(folder, OLD, {})
    before = contents(folder)

    def as_on_windows(source, target):
        if source == folder / "local.csv":
            raise PermissionError(errno.EACCES, "It is being used by another process", str(source), 32, str(target))
        return original(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    assert run_reporting_errors(lambda: publish(folder, NEW, {})) == 1
    stderr = capsys.readouterr().err
    assert f"Cannot write {folder / 'local.csv'}:" in stderr and "close it" in stderr
    assert contents(folder) == before
