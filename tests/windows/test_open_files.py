"""Windows does not let a file be renamed or removed while another program has it open."""

import errno
import os
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from colburn.cli.terminal import run_reporting_errors
from colburn.export.output_folder import clean, publish
from tests.helpers import add_campaign, cli

pytestmark = pytest.mark.usefixtures("here")
needs_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows has sharing locks")
OUT = Path("out")
NAMES = ("figures/fit.png", "report.pdf", "results.json", "results.xlsx", "runs.csv")
OLD = {name: [b"old"] for name in NAMES}
NEW = {name: [b"new"] for name in NAMES}
NO_SHARING, SHARE_READ = 0, 1


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@contextmanager
def held_open(path, sharing):
    """Open a file with a sharing lock, as Excel or a PDF viewer does."""
    import _winapi

    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    handle = _winapi.CreateFile(str(path), access, sharing, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        yield
    finally:
        _winapi.CloseHandle(handle)


def refuse_calls(monkeypatch, methods, is_refused):
    """Make these methods of Path fail as Windows does for an open file."""
    for method in methods:

        def refusing(path, *arguments, original=getattr(Path, method), **options):  # noqa: B008
            if is_refused(path):
                raise PermissionError(errno.EACCES, "It is being used by another process", str(path))
            return original(path, *arguments, **options)

        monkeypatch.setattr(Path, method, refusing)


@pytest.mark.parametrize("action", [lambda: publish(OUT, NEW, {}), lambda: int(not clean(OUT))], ids=["run", "clean"])
def test_nothing_is_changed_while_one_output_is_open(as_on_windows, monkeypatch, capsys, action):
    publish(OUT, OLD, {})
    (OUT / "report.pdf").write_bytes(b"my notes")
    before, open_files = contents(OUT), {OUT / "runs.csv"}
    refuse_calls(monkeypatch, ("rename", "replace", "unlink"), open_files.__contains__)
    assert run_reporting_errors(action) == 1
    stderr = capsys.readouterr().err
    assert f"Cannot write {OUT / 'runs.csv'}:" in stderr and "close it" in stderr
    assert contents(OUT) == before
    open_files.clear()
    assert run_reporting_errors(action) == 0


def test_files_that_are_open_for_only_a_moment_stop_nothing(as_on_windows, monkeypatch):
    publish(OUT, OLD, {})
    tried = set()

    def is_first_try(path):
        is_first = path not in tried
        tried.add(path)
        return is_first

    refuse_calls(monkeypatch, ["replace"], is_first_try)
    publish(OUT, NEW, {})
    assert {(OUT / name).read_bytes() for name in NAMES} == {b"new"}


def test_a_sheet_that_cannot_be_opened_gets_a_message_to_close_it(monkeypatch):
    campaign, open_files = add_campaign("rod"), {"day 1.csv"}
    refuse_calls(monkeypatch, ("open", "read_bytes"), lambda path: path.name in open_files)
    done = cli("check", campaign)
    assert done.exit_code == 2 and "day 1.csv" in done.stderr and "Excel, close it" in done.stderr
    open_files.clear()
    assert cli("check", campaign).exit_code == 0


@needs_windows
@pytest.mark.parametrize("sharing", [NO_SHARING, SHARE_READ])
@pytest.mark.parametrize("name", [*NAMES, "manifest.json"])
def test_an_output_with_a_sharing_lock_stays_whole(as_on_windows, capsys, name, sharing):
    publish(OUT, OLD, {})
    before = contents(OUT)
    for action in (lambda: publish(OUT, NEW, {}), lambda: clean(OUT)):
        with held_open(OUT / name, sharing):
            assert run_reporting_errors(action) == 1
        stderr = capsys.readouterr().err
        assert f"Cannot write {OUT / name}:" in stderr and "close it" in stderr
        assert contents(OUT) == before
    publish(OUT, NEW, {})
    assert (OUT / "runs.csv").read_bytes() == b"new"


@needs_windows
def test_a_run_waits_for_a_program_that_only_reads_an_output():
    publish(OUT, OLD, {})
    reader = (OUT / "manifest.json").open("rb")
    threading.Timer(0.2, reader.close).start()
    publish(OUT, NEW, {})
    assert (OUT / "runs.csv").read_bytes() == b"new"


@needs_windows
@pytest.mark.slow
def test_an_open_overview_page_stays_whole_and_is_written_once_it_is_closed():
    add_campaign("rod")
    assert cli("run").exit_code == 0
    page = Path("data/processed/index.html")
    before = page.read_bytes()
    add_campaign("rod", c=0.3)
    for sharing in (NO_SHARING, SHARE_READ):
        with held_open(page, sharing):
            done = cli("run")
        assert done.exit_code == 1 and "index.html" in done.stderr and "close it" in done.stderr
        assert page.read_bytes() == before
    assert cli("run").exit_code == 0
    assert page.read_bytes() != before


@needs_windows
def test_a_sheet_that_excel_has_open_is_read_if_excel_shares_it():
    campaign, sheet = add_campaign("rod"), Path("data/raw/rod/day 1.csv")
    sheet.with_name("~$day 1.csv").write_bytes(b"\x05owner")
    with held_open(sheet, SHARE_READ):
        assert "10 runs" in cli("check", campaign).stdout
    with held_open(sheet, NO_SHARING):
        done = cli("check", campaign)
    assert done.exit_code == 2 and "day 1.csv" in done.stderr and "Excel, close it" in done.stderr
