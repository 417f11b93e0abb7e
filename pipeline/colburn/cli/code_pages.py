"""Spell out the characters that an output stream cannot encode.

On Windows, output that goes to a file or a pipe is in a code page such as 1252, 437 or 932. Each lacks some of the
signs that Colburn prints.
"""

# The spellings of each sign, with the best one first.
_SPELLINGS = {
    **{sign: (f"^{digit}",) for sign, digit in zip("²³⁴", "234", strict=True)},
    "−": ("-",),
    "–": ("-",),
    "±": ("+/-",),
    "×": ("x",),
    "≤": ("<=",),
    "≥": (">=",),
    "←": ("<-",),
    "…": ("...",),
    "°": ("deg",),
    "∞": ("inf",),
    "√": ("sqrt",),
    "ṁ": ("m_dot",),
    "μ": ("\N{MICRO SIGN}", "mu"),
    "\N{MICRO SIGN}": ("μ", "u"),
    "Δ": ("Delta ",),
    "Ω": ("ohm",),
    "α": ("alpha",),
    "β": ("beta",),
    "δ": ("delta",),
    "ε": ("epsilon",),
    "ζ": ("zeta",),
    "η": ("eta",),
    "θ": ("theta",),
    "ν": ("nu",),
    "π": ("pi",),
    "ρ": ("rho",),
    "σ": ("sigma",),
    "τ": ("tau",),
    "φ": ("phi",),
    "ω": ("omega",),
}
_LAST_FOUR_DIGIT_CODE = 0xFFFF


def encodable(text: str, encoding: str) -> str:
    r"""Return the text in characters that the encoding has.

    A character with no other spelling is written as TOML would, so that it can be pasted into a campaign file.

    >>> print(encodable("ρ ± 1 kg/m³, Prüfstand", "ascii"))
    rho +/- 1 kg/m^3, Pr\u00FCfstand
    """
    if _can_encode(text, encoding):
        return text
    return "".join(_spell(character, encoding) for character in text)


def _spell(character: str, encoding: str) -> str:
    for spelling in (character, *_SPELLINGS.get(character, ())):
        if _can_encode(spelling, encoding):
            return spelling
    if ord(character) > _LAST_FOUR_DIGIT_CODE:
        return f"\\U{ord(character):08X}"
    return f"\\u{ord(character):04X}"


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
