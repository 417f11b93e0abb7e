"""Write the reference on the API page from the numpydoc docstrings of the public functions and classes."""

import inspect
import re
from functools import cached_property, partial
from importlib import import_module
from itertools import groupby

from docstring_parser import DocstringStyle, parse

import colburn
from colburn.base.errors import Problem
from colburn.base.findings import Finding
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.physics.boundary_layers import BoundaryLayer
from colburn.physics.fluids import FluidState
from colburn.physics.humidity import WetSurface
from colburn.physics.published_correlation import Reference
from colburn.uncertainty.quantity import Estimate

# The classes that users receive, and their public members. Whatever is listed here must work in every later release.
PUBLIC_CLASSES = {
    "colburn": {
        colburn.Result: "runs local readings fit transfer curves findings to_dict write",
        Correlation: "number C m n factors offset covariance reynolds_range predict to_dict",
        Fit: "minimizer_result",
        Estimate: "value u interval held",
        Curve: "name fit transfer",
        Finding: "code severity message statement remedy runs curves prediction",
        colburn.InputError: "problems",
        Problem: "cause file line column key",
    },
    "colburn.plots": {},
    "colburn.physics": {
        Reference: "reynolds prandtl nusselt sherwood skin_friction covers",
        FluidState: "density viscosity conductivity specific_heat",
        BoundaryLayer: "velocity temperature concentration ratios",
        WetSurface: "temperature added_heat convection radiation evaporation_flux h_m",
    },
}


def public_functions(module_name):
    module = import_module(module_name)
    exported = [getattr(module, name) for name in module.__all__]
    return [function for function in exported if inspect.isfunction(function)]


def docstring_of(thing):
    return parse(inspect.getdoc(thing) or "", DocstringStyle.NUMPYDOC)


def attribute_description(cls, name):
    """Return a property's own docstring if it has a Returns section, or else the class's entry under Attributes."""
    member = inspect.getattr_static(cls, name, None)
    if isinstance(member, property | cached_property):
        docstring = docstring_of(member)
        if docstring.returns:
            summary = docstring.description.strip().removeprefix("Return ")
            return f"{summary[0].upper()}{summary[1:]} {docstring.returns.description or ''}"
    for attribute in docstring_of(cls).params:
        if name in attribute.arg_name.split(", "):
            return attribute.description
    return None


def _markdown(text):
    return (text or "").replace("``", "`").replace("::\n", ":\n").strip()


def _one_line(text):
    return re.sub(r"\s+", " ", _markdown(text))


def _signature(function):
    """Return the parameters and their defaults, without the types, which the list below them gives."""
    parameters = inspect.signature(function).parameters.values()
    untyped = [parameter.replace(annotation=parameter.empty) for parameter in parameters if parameter.name != "self"]
    return str(inspect.Signature(untyped))


def _function(function, name, heading):
    docstring = docstring_of(function)
    lines = [f"{heading} {name}", "", f"    {name}{_signature(function)}", "", _markdown(docstring.description), ""]
    for parameter in docstring.params:
        lines.append(f"- `{parameter.arg_name}` ({_one_line(parameter.type_name)}): {_one_line(parameter.description)}")
    for returned in docstring.many_returns:
        lines.append(f"- **Returns** {_one_line(returned.type_name)}: {_one_line(returned.description)}")
    for error in docstring.raises:
        lines.append(f"- **Raises** `{error.type_name}`: {_one_line(error.description)}")
    for section in docstring.meta:
        if section.args[0] in ("notes", "references"):
            lines += ["", _markdown(section.description)]
    return "\n".join(lines).strip()


def _class(cls, members):
    methods = [name for name in members if inspect.isfunction(getattr(cls, name, None))]
    lines = [f"### {cls.__name__}", "", _markdown(docstring_of(cls).description), ""]
    attributes = [name for name in members if name not in methods]
    for description, names in groupby(attributes, partial(attribute_description, cls)):
        lines.append(f"- `{', '.join(names)}`: {_one_line(description)}")
    for name in methods:
        lines += ["", _function(getattr(cls, name), f"{cls.__name__}.{name}", "####")]
    return "\n".join(lines)


def api_reference(module_name):
    entries = [_function(function, function.__name__, "###") for function in public_functions(module_name)]
    entries += [_class(cls, members.split()) for cls, members in PUBLIC_CLASSES[module_name].items()]
    return "\n\n".join(entries)
