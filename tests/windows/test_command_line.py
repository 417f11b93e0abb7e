"""The shells of Windows expand no wildcards, and its pipes are not in UTF-8."""

import io
import os
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from colburn.cli import app
from colburn.cli.arguments import expand_arguments
from colburn.cli.code_pages import encodable
from colburn.cli.terminal import print_lines
from tests.helpers import add_campaign

pytestmark = pytest.mark.usefixtures("here")
CODE_PAGES = ["cp1252", "cp437", "cp932", "ascii"]


@pytest.fixture
def files():
    for name in ("rod2.toml", "rod[2].toml", "tube.toml"):
        Path(name).touch()


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        (["run", "--strict", "*.toml"], ["run", "--strict", "rod2.toml", "rod[2].toml", "tube.toml"]),
        (["run", "rod?.toml"], ["run", "rod2.toml"]),
        (["run", "rod[2].toml"], ["run", "rod[2].toml"]),
        (["run", "rod[1-3].toml"], ["run", "rod2.toml"]),
        (["run", "*.missing"], ["run", "*.missing"]),
        (["new", "--from", "*.toml"], ["new", "--from", "*.toml"]),
        (["run", "--only", "a$$b 5%% $PATH"], ["run", "--only", "a$$b 5%% $PATH"]),
        (["check", "~/no such file"], ["check", f"{Path.home()}/no such file"]),
    ],
)
def test_wildcards_are_expanded_and_nothing_else_is_changed(as_on_windows, files, typed, expected):
    assert expand_arguments(typed) == expected


@pytest.mark.skipif(os.name == "nt", reason="the shells of Windows expand nothing")
def test_wildcards_that_a_shell_has_left_alone_are_not_expanded(files):
    assert expand_arguments(["run", "*.toml"]) == ["run", "*.toml"]


def pipe(monkeypatch, name, encoding):
    buffer = io.BytesIO()
    monkeypatch.setattr(sys, name, io.TextIOWrapper(buffer, encoding, newline="", write_through=True))
    return buffer


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("cp1252", "23 ± 1 W/(m² K), rho, µ, -5 °C"),
        ("cp437", "23 ± 1 W/(m² K), rho, µ, -5 °C"),
        ("cp932", "23 ± 1 W/(m^2 K), ρ, μ, －5 °C"),
        ("ascii", "23 +/- 1 W/(m^2 K), rho, mu, -5 degC"),
    ],
)
def test_a_sign_that_the_code_page_lacks_is_spelt_out(monkeypatch, encoding, expected):
    written = pipe(monkeypatch, "stdout", encoding)
    print_lines("23 ± 1 W/(m² K), ρ, μ, −5 °C")
    assert written.getvalue().decode(encoding) == f"{expected}\n"


@given(st.text("aüЖ試😀", max_size=8), st.sampled_from(CODE_PAGES))
def test_a_name_in_another_script_can_be_pasted_into_a_campaign_file(name, encoding):
    printed = encodable(f'name = "{name}"', encoding).encode(encoding).decode(encoding)
    assert tomllib.loads(printed)["name"] == name


@pytest.mark.slow
def test_every_command_prints_in_a_code_page(monkeypatch):
    """The command is given the code page with the fewest characters, and a campaign in two other scripts."""
    name = "стенд 試験"
    campaign = add_campaign(name, "Prüfung.csv")
    add_campaign("rod", seed=1)
    Path("profile.csv").write_text("y [mm],T [°C]\n0,60\n0.1,59\n0.2,58\n", encoding="utf-8")
    air = ["--fluid-temperature", "20 °C", "--length", "20 mm", "--velocity", "10 m/s"]
    commands = {
        "run": ["--jobs", "1"],
        "check": [str(campaign)],
        "predict": [name, *air],
        "compare": [name, "rod"],
        "new": ["новый", "--from", f"data/raw/{name}"],
        "clean": [],
        "wet-bulb": ["--dry", "45 °C", "--wet", "25 °C"],
        "wet-surface": ["--air", "40 °C", "--rh", "0.2", "--h", "25 W/m²K"],
        "boundary-layer": ["--prandtl", "0.7"],
        "profile": ["profile.csv", "--free-stream", "20 °C", "--temperature", "40 °C"],
        "estimate": ["plate", *air],
        "explain": ["heated-body"],
    }
    for command, arguments in commands.items():
        for words in ([command, *arguments], [command, "--help"]):
            output, errors = pipe(monkeypatch, "stdout", "ascii"), pipe(monkeypatch, "stderr", "ascii")
            assert not app(words, standalone_mode=False), errors.getvalue()
            assert output.getvalue().isascii() and b"\\x" not in output.getvalue()
