"""Write the name of a user's curve or factor in Python and in LaTeX, whatever characters it has."""

import keyword
import re
import unicodedata
from collections.abc import Collection, Sequence

_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi "
    "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
# The characters that LaTeX cannot set in \text, and what stands for each in mathematics.
_LATEX_COMMANDS = {
    **{
        letter: f"\\{name}"
        for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ", _GREEK_NAMES.split(), strict=True)
    },
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: sign for sign in "<>|"},
    "\\": r"\backslash",
    "~": r"\sim",
    "^": r"\wedge",
    '"': "''",
    "−": "-",
    "∞": r"\infty",
    "\N{MICRO SIGN}": r"\mu",
}
_LATEX_SPECIAL = re.compile(f"([{re.escape(''.join(_LATEX_COMMANDS))}])")


def latex_text(text: str) -> str:
    r"""Return LaTeX that shows the text within an equation.

    >>> print(latex_text("e/D_h"))
    \text{e/D}{\_}\text{h}
    """
    latex = ""
    for part in _LATEX_SPECIAL.split(text):
        if part in _LATEX_COMMANDS:
            latex += f"{{{_LATEX_COMMANDS[part]}}}"
        elif part:
            latex += rf"\text{{{part}}}"
    return latex


def python_names(texts: Sequence[str], reserved: Collection[str] = ()) -> list[str]:
    """Return a different Python name for each text. A text that is a valid name keeps it, unless it is reserved.

    >>> python_names(["e/D", "e_D", "α", "lambda", "Re"], reserved=["Re"])
    ['e_D_', 'e_D', 'α', '_lambda', 'Re_']
    """
    names = [_python_name(text) for text in texts]
    taken = set(reserved)
    for index in sorted(range(len(texts)), key=lambda index: names[index] != texts[index]):
        while names[index] in taken:
            names[index] += "_"
        taken.add(names[index])
    return names


def _python_name(text: str) -> str:
    """Join the letters and digits of a text with underscores. Python compares names in the Unicode form NFKC."""
    characters = [c if f"a{c}".isidentifier() else "_" for c in unicodedata.normalize("NFKC", text)]
    name = "_".join(re.findall("[^_]+", "".join(characters))) or "x"
    if name.isidentifier() and not keyword.iskeyword(name):
        return name
    return f"_{name}"
