"""The parts of the manual that are written from the code. Each stands between two comments that name its function."""

import inspect
import re
import tomllib

from colburn.base import limits as limit
from colburn.base.findings import CATALOGUE
from colburn.base.wording import join_words
from colburn.lab.examples import EXAMPLES, example_files
from colburn.methods import methods as all_methods
from colburn.physics.analogies import ANALOGIES
from colburn.physics.references import REFERENCES
from colburn.physics.species import SPECIES
from colburn.reduce import natural_convection
from colburn.reduce.bias_estimates import CONSTANT_PROPERTIES, assumptions_for_shape
from colburn.reduce.shapes import SHAPES
from colburn.setup import glossary
from docs.api_reference import api_reference

_REGION = re.compile(r"(<!-- generated: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)
_TYPED = re.compile(r'\[[{"].*?[}"]]|\{.*?}|".*?"')  # what a key's meaning quotes from a campaign


def _code(names, between=", "):
    return between.join(f"`{name}`" for name in names)


def _number(value):
    mantissa, _, power = f"{value:g}".partition("e")
    return f"{mantissa}×10^{int(power)}".removeprefix("1×").replace("-", "−") if power else f"{value:,g}"


def _range(ends):
    low, high = ends
    if high > 1e30:
        return "any" if low <= 0 else f"from {_number(low)}"
    return f"to {_number(high)}" if low < 1e-6 else f"{_number(low)} to {_number(high)}"


def purpose(table):
    return glossary.TABLES[table]


def keys(table=""):
    yield "Key", "Meaning"
    yield from (
        (f"`{key.name}`", _TYPED.sub(r"`\g<0>`", key.meaning)) for key in glossary.campaign_keys() if key.table == table
    )


def examples():
    yield "Example", "What it is", "Method"
    for name in EXAMPLES:
        *_, text = example_files(name).values()
        campaign = tomllib.loads(text.decode())
        yield f"`{name}`", campaign["title"], f"[`{campaign['method']}`](rigs/{campaign['method']}.md)"


def limits():
    yield "Limit on the number of", "Most"
    for name, meaning in re.findall(r"(?m)^(\w+) = .*  # (.*)", inspect.getsource(limit)):
        yield meaning, f"{getattr(limit, name):,}"


def findings():
    yield "Code", "When", "What to do"
    yield from ((f"`{code}`", *texts) for code, texts in sorted(CATALOGUE.items()))


def methods():
    yield "`method`", "The rig"
    yield from ((f"[`{name}`]({name}.md)", method.summary) for name, method in all_methods().items())


def requirements(name):
    method = all_methods()[name]
    shapes = join_words([f"`{shape}`" for shape in method.shapes], "or")
    lead, *rest = glossary.requirement_lines(method)
    lines = [line if line.startswith("- ") else f"\n{line}" for line in rest]
    return "\n".join([f"The [`shape`](../shapes.md) is {shapes}. {lead}\n", *lines])


def inputs():
    yield "Input", "SI unit", "Meaning", "Also found as"
    usages = glossary.input_meanings()
    for usage in usages:
        item, meaning = usage.spec, usage.spec.help
        if sum(other.spec.name == item.name for other in usages) > 1:
            meaning += f" (In {_code(usage.methods)}.)"
        yield f"`{item.name}`", item.unit.replace(" ", "&nbsp;"), meaning, _code(item.aliases)


def assumptions():
    yield "Name", "Methods", "What is assumed", "How the bias is estimated", "Warning"
    users = {one: [] for method in all_methods().values() for one in method.assumptions}
    for method in all_methods().values():
        for one in method.assumptions:
            users[one].append(method.name)
    users |= {one: [] for shape in SHAPES.values() for one in (*assumptions_for_shape(shape), CONSTANT_PROPERTIES)}
    users |= {one: ['convection = "natural"'] for one in natural_convection.ASSUMPTIONS}
    rows = {}
    for one, names in users.items():
        code = f"`{one.threshold.code if one.threshold else 'assumption'}`" if one.basis else ""
        rows.setdefault((one.name, one.claim, f"{one.basis or 'Not estimated'}.", code), []).extend(names)
    yield from ((name, _code(names) or "any", *rest) for (name, *rest), names in sorted(rows.items()))


def analogies():
    yield "`analogy`", "Equation", "Pr", "Sc"
    for name, one in ANALOGIES.items():
        equation = one.equation.replace("{c}", "c").replace("{", "(").replace("}", ")")
        yield (
            f"`{name}`",
            equation + (", turbulent" if one.turbulent_only else ""),
            _range(one.prandtl),
            _range(one.schmidt),
        )


def references():
    yield "`reference`", "Shape", "Wall", "Re or Ra", "Pr", "Scatter", "Has C_f", "Verified"
    for name, one in REFERENCES.items():
        yield (
            f"`{name}`",
            one.shape,
            one.wall or "either",
            _range(one.reynolds),
            _range(one.prandtl),
            f"{one.scatter * 100:g} %",
            "yes" if one.friction else "",
            "yes" if one.verified else "no",
        )


def species():
    yield "Species", "Property", "`model`", "Range, K", "u", "How it was checked"
    for substance, properties in SPECIES.items():
        for name, models in properties.items():
            for key, model in models.items():
                yield (
                    substance,
                    f"`{name}`",
                    model.title if key == "default" else f"`{key}`",
                    _range(model.temperature_range) if model.temperature_range[0] > 0 else "",
                    f"{model.uncertainty * 100:g} %",
                    model.verification,
                )


def api(module):
    return api_reference(module)


def filled(text):
    """The page with each generated region written anew."""

    def region(match):
        name, *arguments = match[2].split()
        content = globals()[name](*arguments)
        if isinstance(content, str):
            return f"{match[1]}\n{content}\n\n{match[3]}"
        header, *rows = content
        lines = [f"| {' | '.join(header)} |", "|---" * len(header) + "|", *(f"| {' | '.join(row)} |" for row in rows)]
        return match[1] + "\n" + "\n".join(lines) + "\n\n" + match[3]

    return _REGION.sub(region, text)
