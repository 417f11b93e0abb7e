import pytest

import colburn
from tests.helpers import body, refusal, tube, weighing


@pytest.mark.parametrize(
    ("campaign", "message"),
    [
        (body(tilte="x"), 'tilte: this is not a known key. Did you mean "title"'),
        (body({"power": {"value": "1 W", "acuracy": "1 %"}}), 'Did you mean "accuracy"'),
        (body({"emisivity": 0.5}), 'Did you mean "emissivity"'),
        (body({"voltage": "3 V", "current": "1 A"}), "power: it is not used"),
        (body({"power": None, "voltage": "3 V"}), "voltage needs current"),
        (body({"diameter": 20}), "there is no unit"),
        (body({"diameter": "15,8 mm"}), "comma"),
        (body({"emissivity": 90}), "percentage"),
        (body({"power": {"value": "1 W", "random": 0.1}}), "random: there is no unit"),
        (body({"power": {"value": "1 W", "random": "1 K"}}), "wrong dimension"),
        (body({"emissivity": 1, "power": "1 W"}), "radiation and conduction would take all"),
        (body(fluid="watter"), 'Did you mean "Water"'),
        (body({"surface_temperature": "120 degC"}, fluid="water"), "boil or condense"),
        (body({"fluid_temperature": "-10 degC"}, fluid="water"), "no state of Water"),
        (body(data="nowhere/*.csv"), "matches no file"),
        (body(fit={"n": "loose"}), "[fit] n"),
        (body(properties={"vapor_pressure": "1 Pa"}), "vapour_pressure"),
        (body(transfer={"prandtl": 7}), "measure heat transfer already"),
        (body() | {"method": "heated-bdy"}, 'Did you mean "heated-body"'),
        (tube({"outlet_temperature": "55 degC"}), "not between the inlet"),
        (weighing({"mass_loss": None, "mass_before": "5 g", "mass_after": "6 g"}), "lost, not gained"),
        (weighing({"idle_loss": "0.2 g"}), "no more than the idle loss"),
        (weighing({"surface_temperature": "90 degC"}), "melts"),
    ],
)
def test_a_bad_campaign_is_refused(campaign, message):
    assert message in refusal(campaign)


def test_a_campaign_files_problems_have_their_line(tmp_path):
    path = tmp_path / "a.toml"
    path.write_text('method = "heated-body"\n[inputs]\nlength = 5 mm\n', encoding="utf-8")
    assert "a.toml, line 3: this is not valid TOML" in refusal(path)
    path.write_text('method = "reduced"\n[inputs]\nreynolds = 1\nprandtl = 1\nnusselt = -1\n', encoding="utf-8-sig")
    assert "a.toml, line 5: [inputs] nusselt" in refusal(path)


@pytest.mark.parametrize("toml_value", [r'"new\runs.csv"', r'["new\\runs.csv"]', r"'new\runs.csv'", r'".\new\*.csv"'])
def test_a_path_may_have_backslashes(tmp_path, toml_value):
    (tmp_path / "new").mkdir()
    (tmp_path / "new/runs.csv").write_text("Re,Pr,Nu\n1000,0.7,15\n", encoding="utf-8")
    (tmp_path / "a.toml").write_text(f'method = "reduced"\ndata = {toml_value}\n', encoding="utf-8")
    assert colburn.analyse(tmp_path / "a.toml").runs["Nu"].item() == 15


def test_every_placeholder_is_refused_with_its_line(tmp_path):
    text = 'method = "?"\n[inputs]\n# width = "?"\nlength = { value = "? mm" }  # or "?"\npower = ?\n'
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    with pytest.raises(colburn.InputError, match=r'the value of length is still "\? mm", at character 20') as caught:
        colburn.analyse(tmp_path / "a.toml")
    assert [problem.line for problem in caught.value.problems] == [1, 4, 5]


def test_a_question_mark_is_text_where_no_draft_writes_one(tmp_path):
    sheet = "Re,Pr,? Nu,rig\n5000,0.7,33,?\n8000,0.7,44,?\n12000,0.7,57,?\n20000,0.7,78,?\n"
    (tmp_path / "runs.csv").write_text(sheet, encoding="utf-8")
    text = """
        title = "? rod"
        method = "reduced"
        data = "runs.csv"
        inputs.nusselt = { column = "? Nu", instrument = "?", systematic = "2 %" }
        fit = { group = "rig" }
        exclude = { 3 = "? heater may have tripped" }
        [[predict]]
        name = "?"
        curve = "?"
        velocity = "8 m/s"
        length = "20 mm"
        fluid_temperature = "20 degC"
        [report]
        customer = '?'
        notes = '''
        power = ?
        '''
    """
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    result = colburn.analyse(tmp_path / "a.toml")
    assert list(result.runs["excluded"]) == ["", "", "? heater may have tripped", ""]
    assert result.to_dict()["predictions"][0]["name"] == "?"


def test_an_empty_list_is_refused_in_plain_words():
    with pytest.raises(colburn.InputError, match="Expected: text in quotes, a list that is not empty or a table"):
        colburn.analyse({"method": "reduced", "log": {"file": []}})
