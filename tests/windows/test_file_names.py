"""A name or a path that Windows cannot use is refused with its cause. It is never skipped, and nothing waits for it."""

import errno
import os
import shutil
from pathlib import Path

import filelock
import pytest

from colburn.base import windows_files
from colburn.cli.terminal import run_reporting_errors
from colburn.export import folder_lock
from colburn.export.output_folder import publish
from tests.helpers import add_campaign, cli

pytestmark = pytest.mark.usefixtures("here")
OUTPUTS = {"results.json": [b"new"]}
needs_other_system = pytest.mark.skipif(os.name == "nt", reason="Windows cannot create a file of this name")


@pytest.fixture
def as_on_windows_10(as_on_windows, monkeypatch):
    monkeypatch.setattr(windows_files, "_is_a_device", lambda path: path.stem.upper() in ("CON", "AUX", "NUL"))


# From Microsoft's page "Naming Files, Paths, and Namespaces".
@pytest.mark.parametrize("name", ["CON", "nul", "Aux.toml", "prn.tar.gz", "COM1", "lpt9.csv", "COM²", "rod.", "rod "])
def test_a_reserved_name_is_known(name):
    assert windows_files.why_reserved(name)


@pytest.mark.parametrize("character", '<>:"|?*\t')
def test_a_reserved_character_is_named(character):
    assert repr(character) in windows_files.why_reserved(f"a{character}b")


@pytest.mark.parametrize("name", ["cone", "COM10", "aux-heater", "rod.aux", "rod (2)", "a$b's #1", "試験", ".."])
def test_an_ordinary_name_is_allowed(name):
    assert not windows_files.why_reserved(name)


@pytest.mark.parametrize("folder", ["out/rod.", "out/rod ", "out/a:b", "a?b/rod", "out/NUL"])
def test_outputs_are_not_written_to_a_folder_that_windows_cannot_use(as_on_windows_10, capsys, folder):
    assert run_reporting_errors(lambda: publish(Path(folder), OUTPUTS, {})) == 2
    assert "because Windows" in capsys.readouterr().err
    assert not list(Path().iterdir())


@pytest.mark.skipif(os.name != "nt", reason="only Windows has devices in every folder")
def test_windows_itself_says_that_nul_is_a_device():
    assert "device" in windows_files.why_unusable(Path("data", "NUL", "report.html"))
    assert not windows_files.why_unusable(Path("data", "null").absolute())


@pytest.mark.slow
def test_a_name_that_ends_in_a_dot_does_not_take_the_folder_of_another_campaign(as_on_windows):
    add_campaign("other").rename("configs/rod..toml")
    done = cli("run")
    assert done.exit_code == 2 and "ends with a dot" in done.stderr and "Rename the campaign" in done.stderr
    assert not Path("data/processed/rod").exists()
    Path("configs/rod..toml").rename("configs/rod-2.toml")
    assert cli("run").exit_code == 0


def test_a_new_campaign_may_not_have_the_name_of_a_device(as_on_windows_10):
    done = cli("new", "con", "reduced")
    assert done.exit_code == 2 and 'reserves the name "con"' in done.stderr and "Choose another name" in done.stderr
    assert not list(Path().iterdir())
    assert cli("new", "con-1", "reduced").exit_code == 0


@needs_other_system
def test_on_another_system_the_name_of_a_device_gets_only_a_warning():
    done = cli("new", "aux", "reduced")
    assert done.exit_code == 0 and 'Windows reserves the name "aux"' in done.stderr
    assert Path("configs/aux.toml").is_file()


def test_a_new_campaign_has_no_reserved_character_in_its_file_name():
    assert cli("new", 'rod: 3/4" <a>|b. ', "reduced").exit_code == 0
    assert [path.name for path in Path("configs").iterdir()] == ["rod-3-4-a-b.toml"]


@needs_other_system
def test_a_sheet_from_another_system_with_the_name_of_a_device_is_refused_and_not_skipped(as_on_windows_10):
    campaign = add_campaign("rod")
    add_campaign("rod", "aux.csv", seed=1)
    done = cli("check", campaign)
    assert done.exit_code == 2 and "data/raw/rod/aux.csv" in done.stderr and "another name" in done.stderr
    shutil.move("data/raw/rod/aux.csv", "data/raw/rod/auxiliary.csv")
    assert "20 runs" in cli("check", campaign).stdout


def test_a_path_that_is_too_long_gets_a_message_and_is_not_tried_for_ever(as_on_windows, monkeypatch, capsys):
    acquire = filelock.FileLock.acquire

    def acquire_within_the_limit(lock, **options):
        if len(str(Path(lock.lock_file).absolute())) > 259:
            raise FileNotFoundError(errno.ENOENT, "No such file or directory", lock.lock_file)
        return acquire(lock, **options)

    monkeypatch.setattr(folder_lock, "_PAUSE_SECONDS", 0)
    monkeypatch.setattr(filelock.FileLock, "acquire", acquire_within_the_limit)
    folder = Path("x" * (246 - len(str(Path.cwd()))))  # short enough for a folder, but not for a file in it
    assert run_reporting_errors(lambda: publish(folder, OUTPUTS, {})) == 1
    assert "The full path has 261 characters" in capsys.readouterr().err
    assert run_reporting_errors(lambda: publish(Path("short"), OUTPUTS, {})) == 0
