import pytest

import colburn
from colburn.campaign.key_lines import find_key_lines, line_of_key

TEXT = '''title = """
[fit]
m = 1
"""
fit.n = 0.4  # m = 2
data = [
  ["a"],
]
[ exclude ]
"run (1)" = "x = 1"
'a.b*' = "loose"
[inputs]
power = { column = [
  "a", "b"], random = "1 %" }
[[predict]]
velocity = 1
[[predict]]
name = "b"
[predict.properties]
density = 1
[[predict]]
velocity = 3
'''


@pytest.mark.parametrize(
    ("key", "line"),
    [
        (("fit", "n"), 5),
        (("fit", "m"), 5),
        (("exclude", "run (1)"), 10),
        (("exclude", "a.b*"), 11),
        (("exclude", "x"), 9),
        (("inputs", "power"), 13),
        (("inputs", "power", "random"), 14),
        (("predict", 1, "velocity"), 17),
        (("predict", 1, "properties", "density"), 20),
        (("predict", 2, "velocity"), 22),
        (("predict", "name"), 18),
        (("shape",), None),
    ],
)
def test_a_key_is_found_on_its_line_or_on_that_of_its_table(key, line):
    assert line_of_key(key, find_key_lines(TEXT)) == line


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ('[[predict]]\nname = "a"\n[[predict]]\nname = true', ("predict", 1, "name")),
        ('predict = [\n{ name = "a" },\n\n{ nmae = "b" }]', ("predict", 1, "nmae")),
        ("\n\n[predict]\nname = true", ("predict", 0, "name")),
        ("\n[fit]\nm = 0.5\nregimes = [2, 1]", ("fit", "regimes")),
        ('\n\n\nfluid = "watter"', ("fluid",)),
    ],
)
def test_a_refusal_carries_its_key_and_the_line_of_that_key(tmp_path, text, key):
    (tmp_path / "a.toml").write_text(f'method = "reduced"\n{text}', encoding="utf-8")
    with pytest.raises(colburn.InputError) as caught:
        colburn.analyse(tmp_path / "a.toml")
    assert (key, 5) in [(problem.key, problem.line) for problem in caught.value.problems]
