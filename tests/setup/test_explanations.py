import pytest

from colburn import InputError
from colburn.base.findings import CATALOGUE
from colburn.campaign import keys
from colburn.methods import methods
from colburn.reduce.calculation import Rig
from colburn.reduce.shapes import SHAPES
from colburn.setup import glossary
from colburn.setup.explanations import all_entries, explanation
from tests.helpers import cli


def explanation_text(name):
    return " ".join(" ".join(explanation(name)).split())


def test_every_finding_gives_its_cause_and_its_remedy():
    for code, texts in CATALOGUE.items():
        answer = explanation_text(code)
        assert all(text.replace("`", "") in answer for text in texts)


@pytest.mark.parametrize("method", methods().values(), ids=methods())
def test_a_method_names_its_inputs_and_each_is_explained(method):
    assert method.summary in explanation_text(method.name)
    known = {(usage.spec.name, usage.spec.help) for usage in glossary.input_meanings() if method.name in usage.methods}
    for shape in method.shapes:
        assert {(spec.name, spec.help) for spec in method.inputs(Rig(shape=SHAPES[shape])).values()} <= known


def test_every_key_and_table_of_a_campaign_has_an_entry():
    names = {entry.names[0] for entry in all_entries() if entry.kind == "keys"}
    assert set(keys.Campaign.model_fields) <= names
    for table, model in {"fit": keys.FitSection, "inputs": keys.InputEntry, "predict": keys.OperatingPoint}.items():
        assert {f"{table}.{key}" for key in model.model_fields} <= names


def test_the_alternatives_of_a_requirement_are_separated():
    answer = explanation_text("heated-body")
    assert "- power; or voltage and current; or voltage and resistance; or current and resistance -" in answer
    assert "- radius" not in answer


@pytest.mark.parametrize("query", ["fit.group", "[fit] group", "FIT group", "group"])
def test_a_key_is_found_as_it_is_written_in_messages(query):
    assert explanation_text(query).startswith("group is a key under [fit].")


def test_a_name_with_several_meanings_gives_them_all():
    assert [line for line in explanation("n") if " is a key" in line] == [
        "n is a key under [fit].",
        "n is a key under [transfer].",
    ]


def test_a_header_leads_to_its_input_in_its_own_letter_case():
    assert "power is an input" in explanation_text("P") and "pressure is an input" not in explanation_text("P")
    assert "pressure is an input" in explanation_text("p") and "power is an input" not in explanation_text("p")


def test_with_no_name_all_are_listed():
    listed = explanation_text("").replace(",", "").split()
    assert {entry.names[0] for entry in all_entries()} <= set(listed)


@pytest.mark.parametrize(("query", "hint"), [("emisivity", 'Did you mean "emissivity"?'), ("?", "to list them all")])
def test_an_unknown_name_is_refused_with_a_hint(query, hint):
    with pytest.raises(InputError) as refused:
        explanation(query)
    assert hint in str(refused.value)


def test_the_command_answers_in_plain_text_and_refuses_with_status_2():
    done = cli("explain", "instruments")
    assert done.exit_code == 0
    assert "The lab's instruments file, relative to this file." in done.stdout
    assert cli("explain", "[fit]", "group").stdout.startswith("group is a key under [fit].")
    assert cli("explain", "no-such-thing").exit_code == 2
