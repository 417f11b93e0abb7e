"""The questions of ``colburn new``, through a real pseudo-terminal."""

import os
import select
import signal
import subprocess
import sys
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.setup.test_drafts import PLAIN

pty = pytest.importorskip("pty")
pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("here")]
END_OF_INPUT, INTERRUPT = "\x04", "\x03"


def at_a_terminal(sheet, answers, *flags):
    """Give each answer at the prompt that follows its words. Return the exit status and all that was shown."""
    Path("runs.csv").write_text(sheet, encoding="utf-8")
    controller, terminal = pty.openpty()
    command = [sys.executable, "-m", "colburn", "new", "t", "--from", "runs.csv", *flags]
    process = subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal)
    os.close(terminal)
    shown, question_start, waiting = b"", 0, list(answers)
    try:
        with suppress(OSError):  # as the other end closes
            while select.select([controller], [], [], 120)[0] and (chunk := os.read(controller, 65536)):
                shown += chunk
                if shown.endswith(b"\n> "):
                    words, answer = waiting.pop(0)
                    assert words in shown[question_start:].decode()
                    question_start = len(shown)
                    if answer == INTERRUPT:
                        process.send_signal(signal.SIGINT)
                    else:
                        os.write(controller, (answer if answer == END_OF_INPUT else f"{answer}\n").encode())
        assert not waiting, shown.decode()
        return process.wait(10), shown.decode()
    finally:
        process.kill()
        os.close(controller)


def campaign():
    return tomllib.loads(Path("configs/t.toml").read_text(encoding="utf-8"))


def test_from_questions_to_a_report():
    answers = [
        ("1) cylinder", "99"),
        ("Type a number from 1", "1"),
        ("2) natural", "1"),
        ("These are guesses", "y"),
        ("diameter", "20"),
        ("no unit", "20 mm"),
        ("length", "100 mm"),
        ('1) "H_mm" (mm: 10, 20, 30), as the dynamic pressure', "1"),
        ("4) mmH2O", "4"),
        ("diameter and length", "2"),
        ("dynamic pressure", ""),
        ("power", "2 K"),
        ("cannot be used", "1.5 %"),
        ("surface temperature and fluid temperature", "2"),
        ("Run it now", "1"),
    ]
    status, shown = at_a_terminal("H_mm,P [W],Te_C,Td_C\n10,26,62,22\n20,32,62,22\n30,36,62,22\n", answers)
    assert status == 0 and "report:" in shown
    inputs = campaign()["inputs"]
    assert inputs["dynamic_pressure"] == {"column": "H_mm", "unit": "mmH2O"}
    assert [inputs[name]["accuracy"] for name in ("length", "power", "fluid_temperature")] == [
        "0.1 mm",
        "1.5 %",
        "0.5 K",
    ]
    assert "GUESS" not in Path("configs/t.toml").read_text(encoding="utf-8")
    runs = pd.read_csv("data/processed/t/runs.csv")
    assert runs.filter(regex=r"^h( |$)").iloc[:, 0].tolist() == approx(np.array([26, 32, 36]) / (np.pi * 0.002 * 40))


def test_guesses_that_are_refused_are_asked_for():
    answers = [
        ("Are they right", "2"),
        ("fluid", "Water"),
        ("diameter", "20 mm"),
        ('2) "b [degC]"', "2"),
        ('1) "a [degC]"', "1"),
        ("How accurate", END_OF_INPUT),
    ]
    sheet = "U [m/s],power [W],a [degC],b [degC]\n5,26,62,22\n10,39,62,22\n"
    status, _ = at_a_terminal(sheet, answers, "--method", "heated-body", "--shape", "sphere")
    assert status == 0 and campaign()["fluid"] == "water"
    assert campaign()["inputs"]["surface_temperature"] == {"column": "b [degC]"}


def test_still_air_needs_an_orientation_and_no_velocity():
    answers = [("shape", "1"), ("still air", "2"), ("orientation", "2"), ("diameter", END_OF_INPUT)]
    assert at_a_terminal("power [W],Ts [degC],T_air [degC]\n2,40,22\n4,55,22\n", answers)[0] == 0
    assert (campaign()["convection"], campaign()["orientation"]) == ("natural", "vertical")
    assert "velocity" not in campaign()["inputs"]


def test_an_interruption_writes_nothing():
    status, shown = at_a_terminal(PLAIN, [("shape", INTERRUPT)])
    assert status == 130 and "Traceback" not in shown and not Path("configs").exists()


def test_no_input_asks_nothing():
    assert at_a_terminal(PLAIN, [], "--no-input")[0] == 0
    assert campaign()["shape"] == "?"
