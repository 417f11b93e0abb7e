from pathlib import Path

import pytest

from colburn.lab import examples
from tests.helpers import ROOT, cli


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
@pytest.mark.parametrize("name", examples.EXAMPLES)
def test_an_example_is_copied_as_it_is_in_the_checkout_and_is_valid(here, name):
    assert cli("new", "--example", name).exit_code == 0
    assert contents(here / "data/raw" / name) == contents(ROOT / "data/raw" / name)
    assert contents(here / "configs") == {Path(f"{name}.toml"): (ROOT / f"configs/{name}.toml").read_bytes()}
    assert (here / "Makefile").is_file()
    assert cli("check", "--strict").exit_code == 0


def test_creating_an_example_again_adds_only_the_missing_files(here):
    cli("new", "--example", "cylinder-heated")
    before = contents(here)
    assert "here already" in cli("new", "--example", "cylinder-heated").stdout
    (here / "configs/cylinder-heated.toml").unlink()
    assert cli("new", "--example", "cylinder-heated").stdout.count("wrote") == 1
    assert contents(here) == before


@pytest.mark.parametrize(
    "users_file", ["data/raw/blade/weighing.csv", "data/raw/blade/monday.csv", "configs/blade.toml"]
)
def test_a_conflicting_file_of_the_user_is_kept_and_nothing_is_written(here, users_file):
    Path(users_file).parent.mkdir(parents=True)
    Path(users_file).write_bytes(b"my readings")
    done = cli("new", "--example", "blade")
    assert done.exit_code == 2
    assert users_file in done.stderr
    assert contents(here) == {Path(users_file): b"my readings"}


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["--example", "wilson"], 'Did you mean "wilson-plot"?'),
        (["--example", "../configs/blade"], "is not an example"),
        (["--example", ""], "blade, cylinder-heated"),
        (["mine", "--example", "blade"], "nothing else"),
    ],
)
def test_an_unknown_example_or_an_extra_argument_is_refused(here, words, expected):
    done = cli("new", *words)
    assert (done.exit_code, contents(here)) == (2, {})
    assert expected in done.stderr
