"""Every public function and class documents its parameters, its result and its attributes."""

import inspect
import re

import pytest

from docs.api_reference import PUBLIC_CLASSES, attribute_description, docstring_of, public_functions

MEMBERS = [(cls, name) for classes in PUBLIC_CLASSES.values() for cls in classes for name in classes[cls].split()]
METHODS = [(cls, name) for cls, name in MEMBERS if inspect.isfunction(getattr(cls, name, None))]
FUNCTIONS = [function for module in PUBLIC_CLASSES for function in public_functions(module)]
FUNCTIONS += [getattr(cls, name) for cls, name in METHODS]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_a_public_function_documents_each_parameter_and_its_result(function):
    docstring = docstring_of(function)
    documented = [name.lstrip("\\*") for parameter in docstring.params for name in parameter.arg_name.split(", ")]
    assert documented == [name for name in inspect.signature(function).parameters if name != "self"]
    assert all(parameter.type_name and parameter.description for parameter in docstring.params)
    assert docstring.short_description and docstring.returns.description


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__qualname__)
def test_a_public_signature_does_not_use_the_type_that_accepts_anything(function):
    signature = inspect.getsource(function).split('"""')[0]
    assert not re.search(r"\bArray\b", signature)


@pytest.mark.parametrize(("cls", "name"), [member for member in MEMBERS if member not in METHODS])
def test_a_public_attribute_is_described(cls, name):
    assert attribute_description(cls, name)
