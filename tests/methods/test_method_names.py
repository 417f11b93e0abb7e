"""No code outside methods/ knows a method by its name, so that a new method needs no edit there."""

import ast
import re
from pathlib import Path

import pytest

import colburn
from colburn.methods import methods
from colburn.physics.transfer_modes import MOMENTUM

PACKAGE = Path(colburn.__file__).parent


def _names_a_method(text):
    """Check for a method's name. One that is an ordinary word counts only alone, or as the value of a method."""
    for name in methods():
        if "-" in name and name in text:
            return True
        if text == name != MOMENTUM.name or re.search(rf"(method\s*=\W*|--method ){name}\b", text, re.IGNORECASE):
            return True
    return False


def _identifies_a_method(comparison):
    """Check whether a method's name, species or keys are compared with a literal text."""
    operands = [comparison.left, *comparison.comparators]
    has_field = any(re.search(r"\bmethod\.(name|species|campaign_keys)$", ast.unparse(one)) for one in operands)
    return has_field and any(isinstance(one, ast.Constant | ast.Tuple | ast.List | ast.Set) for one in operands)


def _offending_lines(source):
    lines = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and _names_a_method(node.value):
            lines.add(node.lineno)
        if isinstance(node, ast.Compare) and _identifies_a_method(node):
            lines.add(node.lineno)
    return sorted(lines)


@pytest.mark.parametrize(
    "source",
    [
        'shapes = {"fin": "cylinder"}',
        'text = f"Use {count} runs of heated-body."',
        """text = 'Use  method = "evaporation".'""",
        'is_friction = record.method.name == "friction"',
        'is_wetted = method.species == "water"',
    ],
)
def test_a_use_of_a_name_is_detected(source):
    assert _offending_lines(source) == [1]


@pytest.mark.slow
def test_no_source_outside_the_methods_names_a_method():
    paths = [path for path in PACKAGE.rglob("*.py") if not path.is_relative_to(PACKAGE / "methods")]
    assert PACKAGE / "analysis.py" in paths
    places = []
    for path in paths:
        places += [f"{path.relative_to(PACKAGE)}:{line}" for line in _offending_lines(path.read_text(encoding="utf-8"))]
    assert places == []


def test_the_rules_for_make_name_no_method():
    assert not _names_a_method((PACKAGE / "lab" / "campaigns.mk").read_text(encoding="utf-8"))
