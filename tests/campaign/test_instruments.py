from pathlib import Path

import pytest
from pytest import approx

import colburn
from colburn.base import staleness
from colburn.campaign.dates import parse_last_date
from tests.helpers import codes, finding, refusal

CAMPAIGN = """method = "heated-body"
shape = "cylinder"
instruments = "../instruments.toml"
[inputs]
diameter = "20 mm"
length = "200 mm"
power = { value = "40 W", instrument = "watt meter" }
surface_temperature = { value = "60 degC", instrument = "logger" }
fluid_temperature = { value = "20 degC", instrument = "logger" }
[report]
tested = 2026-03-04
"""
INSTRUMENTS = """["watt meter"]
accuracy = "3 %"
random = "1 %"
serial = 4711
certificate = "<C-17>"
due = 2026-06-30

[logger]
systematic = "0.5 K"

[spare]
accuracy = "1 mm"
due = 2001-01-01
"""
PATH = Path("configs/rig.toml")


@pytest.fixture(autouse=True)
def _lab(here):
    PATH.parent.mkdir()


def write_files(*changes):
    """Write the campaign file and the instruments file, with each (old, new) replacement made in both."""
    texts = CAMPAIGN, INSTRUMENTS
    for old, new in changes:
        assert old in "".join(texts)
        texts = [text.replace(old, new) for text in texts]
    for path, text in zip((PATH, Path("instruments.toml")), texts, strict=True):
        path.write_text(text, encoding="utf-8")
    return PATH


def relative_u(result):
    return result.runs["u_h"].item() / result.runs["h"].item()


@pytest.mark.parametrize(
    "changes",
    [
        (),
        (('["watt', '[instruments."watt'), ("[logger", "[instruments.logger")),
        (("serial", "serial_number"), ("due", "calibration_due"), ("certificate", '"Certificate number"')),
        (('"40 W",', '"40 W", accuracy = "3 %",'),),
    ],
)
def test_inputs_take_their_uncertainties_from_the_file(changes):
    # A 3 % limit is √3 %, which with 1 % makes 2 %. The logger's one error cancels in the difference.
    result = colburn.analyse(write_files(*changes))
    assert relative_u(result) == approx(0.02, rel=1e-4)
    assert "calibration-due" not in codes(result)


def test_an_input_keeps_its_own_random_error_and_an_instrument_may_state_no_systematic_error():
    assert relative_u(colburn.analyse(write_files(('"40 W",', '"40 W", random = "0 %",')))) == approx(
        0.03 / 3**0.5, 1e-4
    )
    result = colburn.analyse(write_files(('accuracy = "3 %"', "")))
    assert relative_u(result) == approx(0.01, rel=1e-4)
    assert "power" in finding(result, "uncertainty-missing").message


def test_the_report_lists_the_instruments_used_and_a_change_makes_it_out_of_date():
    result = colburn.analyse(write_files())
    page = result.write("out").read_text(encoding="utf-8")
    assert all(text in page for text in ("Instruments used", "4711", "&lt;C-17&gt;", "2026-06-30"))
    assert "spare" not in page
    assert [file["path"] for file in result.to_dict()["provenance"]["inputs"]] == ["../instruments.toml"]
    assert not staleness.campaign_change(PATH, Path("out"))
    assert "instruments.toml" in staleness.campaign_change(write_files(("4711", "4712")), Path("out"))


@pytest.mark.parametrize(
    ("tested", "due", "severity", "words"),
    [
        ("2026-06-30", "2026-06-30", None, ""),
        ('"03/04/2026"', "2026-06-30", None, ""),
        ("2026-07-01", "2026-06-30", "warning", "It was overdue"),
        ('"29 June to 2 July 2026"', '"June 2026"', "warning", "It was overdue"),
        ('"03/07/2026"', "2026-06-30", "warning", "may have been overdue"),
        ('"last week"', "2026-06-30", "warning", 'test, "last week", cannot be read'),
        ("2026-07-01", '"soon"', "warning", 'instruments.toml, line 6: instrument "watt meter": its due date'),
        ('""', "2026-06-30", "note", "not checked"),
    ],
)
def test_the_date_of_the_test_is_compared_with_the_due_date(tested, due, severity, words):
    changes = ("due = 2026-06-30", f"due = {due}"), ("tested = 2026-03-04", f"tested = {tested}")
    result = colburn.analyse(write_files(*changes))
    calibration_findings = [item for item in result.findings if item.code == "calibration-due"]
    if severity is None:
        assert calibration_findings == []
    else:
        assert [(item.severity, words in item.message) for item in calibration_findings] == [(severity, True)]


def test_an_instrument_that_only_the_campaign_states_gets_a_note():
    result = colburn.analyse(write_files(('instrument = "watt meter"', 'accuracy = "1 %", instrument = "wattmeter"')))
    assert 'Did you mean "watt meter"?' in finding(result, "calibration-due").message


@pytest.mark.parametrize(
    ("old", "new", "location", "cause"),
    [
        ("../instruments", "../tools", "configs/rig.toml, line 3", "cannot be read"),
        ('= "watt meter"', '= "wattmeter"', "configs/rig.toml, line 7", 'Did you mean "watt meter"?'),
        ('"40 W",', '"40 W", systematic = "1 %",', "configs/rig.toml, line 7", "different errors"),
        ('"0.5 K"', '"0.5 mm"', "instruments.toml, line 9", "systematic, for surface_temperature"),
        ('"3 %"', "3", "instruments.toml, line 2", "no unit"),
        ('"3 %"', "3 %", "instruments.toml, line 2", "not valid TOML"),
        ("random", "randon", "instruments.toml, line 3", 'Did you mean "random"?'),
        ("serial = 4711", "due_date = 2027-01-01", "instruments.toml, line 4", "mean the same"),
        ("serial = 4711", "serial_number = [1]", "instruments.toml, line 4", "is not valid"),
        ('["watt meter"]', 'lab = "B"\n["watt meter"]', "instruments.toml, line 1", "a table of its own"),
        ("[spare]", "[instruments.logger]", "instruments.toml, line 8", "twice"),
    ],
)
def test_a_mistake_is_reported_with_its_file_and_line(old, new, location, cause):
    message = refusal(write_files((old, new)))
    assert message.startswith(f"{location}:") and cause in message


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("2026-03-04 14:30:00+01:00", "03-04 03-04"),
        ("2026-03-04T14:30", "03-04 03-04"),
        ("2026-03-04 to 2026-03-06", "03-06 03-06"),
        ("3-5 March 2026", "03-05 03-05"),
        ("March 3-5, 2026", "03-05 03-05"),
        ("5th of Sept. 2026", "09-05 09-05"),
        ("04-Mar-2026", "03-04 03-04"),
        ("25.03.2026", "03-25 03-25"),
        ("3/25/2026", "03-25 03-25"),
        ("2026-02", "02-01 02-28"),
        ("02/2026", "02-01 02-28"),
        ("2026-03-04 to 06", None),
        ("4 March 2026 to April", None),
        ("04/03/26", None),
        ("2026-02-30", None),
        ("2026", None),
    ],
)
def test_a_date_gives_its_earliest_and_latest_day_or_is_not_parsed(text, days):
    day = parse_last_date(text)
    if days is None:
        assert day is None
    else:
        assert f"{day.earliest:%m-%d} {day.latest:%m-%d}" == days
