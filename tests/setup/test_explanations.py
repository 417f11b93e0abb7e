import pytest

from colburn import InputError
from colburn.base.findings import CATALOGUE
from colburn.campaign import keys
from colburn.methods import methods
from colburn.reduce.calculation import Rig
from colburn.reduce.shapes import SHAPES
from colburn.setup import glossary
from colburn.setup.explanations import entries, explanation
from tests.helpers import cli


def explained(name):
    return " ".join(" ".join(explanation(name)).split())


def test_every_finding_gives_its_cause_and_its_cure():
    for code, texts in CATALOGUE.items():
        answer = explained(code)
        assert all(text.replace("`", "") in answer for text in texts)


@pytest.mark.parametrize("method", methods().values(), ids=methods())
def test_a_method_names_its_inputs_and_each_is_explained(method):
    assert method.summary in explained(method.name)
    known = {(usage.item.name, usage.item.help) for usage in glossary.inputs() if method.name in usage.methods}
    for shape in method.shapes:
        assert {(item.name, item.help) for item in method.inputs(Rig(shape=SHAPES[shape])).values()} <= known


def test_every_key_and_table_of_a_campaign_has_an_entry():
    names = {entry.names[0] for entry in entries() if entry.kind == "keys"}
    assert set(keys.Campaign.model_fields) <= names
    for table, model in {"fit": keys.FitSection, "inputs": keys.InputEntry, "predict": keys.OperatingPoint}.items():
        assert {f"{table}.{key}" for key in model.model_fields} <= names


def test_the_ways_to_give_a_need_are_told_apart():
    answer = explained("heated-body")
    assert "- power; or voltage and current; or voltage and resistance; or current and resistance -" in answer
    assert "- radius" not in answer


@pytest.mark.parametrize("asked", ["fit.group", "[fit] group", "FIT group", "group"])
def test_a_key_is_found_as_it_is_written_in_messages(asked):
    assert explained(asked).startswith("group is a key under [fit].")


def test_a_name_with_several_meanings_gives_them_all():
    assert [line for line in explanation("n") if " is a key" in line] == [
        "n is a key under [fit].",
        "n is a key under [transfer].",
    ]


def test_a_header_leads_to_its_input_in_its_own_letter_case():
    assert "power is an input" in explained("P") and "pressure is an input" not in explained("P")
    assert "pressure is an input" in explained("p") and "power is an input" not in explained("p")


def test_with_no_name_all_are_listed():
    listed = explained("").replace(",", "").split()
    assert {entry.names[0] for entry in entries()} <= set(listed)


@pytest.mark.parametrize(("asked", "hint"), [("emisivity", 'Did you mean "emissivity"?'), ("?", "to list them all")])
def test_an_unknown_name_is_refused_with_a_hint(asked, hint):
    with pytest.raises(InputError) as refused:
        explanation(asked)
    assert hint in str(refused.value)


def test_the_command_answers_in_plain_text_and_refuses_with_status_2():
    done = cli("explain", "instruments")
    assert done.exit_code == 0
    assert "The lab's instruments file, relative to this file." in done.stdout
    assert cli("explain", "[fit]", "group").stdout.startswith("group is a key under [fit].")
    assert cli("explain", "no-such-thing").exit_code == 2
