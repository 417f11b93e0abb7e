"""The ways in which labs spell units. A short word is passed to pint only if it is listed here."""

import re

# For each pint unit, the spellings that have only that meaning in a laboratory, whatever their letter case.
SPELLINGS_BY_PINT_UNIT = {
    "degC": "c degc celsius centigrade oc",
    "degF": "f degf fahrenheit",
    "K": "k degk kelvin",
    "degR": "degr",
    "m": "m",
    "mm": "mm",
    "cm": "cm",
    "um": "um μm micron microns",
    "inch": "in inch inches",
    "ft": "ft",
    "s": "s sec secs seconds 秒 с",
    "ms": "ms msec",
    "min": "min mins minutes 分 мин",
    "hour": "h hr hrs hours ч",
    "kg": "kg кг",
    "g": "g gm gr gram grams",
    "mg": "mg",
    "lb": "lb lbs lbm",
    "liter": "l ltr lit",
    "milliliter": "ml cc",
    "Pa": "pa па",
    "hPa": "hpa",
    "kPa": "kpa кпа",
    "bar": "bar",
    "mbar": "mbar mb",
    "psi": "psi",
    "atm": "atm",
    "torr": "torr",
    "mmHg": "mmhg",
    "cmHg": "cmhg",
    "inHg": "inhg",
    "mmH2O": "mmwater",
    "cmH2O": "cmwater",
    "inH2O": "inwater",
    "mH2O": "mwater",
    "ftH2O": "ftwater",
    "kgf/cm**2": "kgfpercm ata",
    "lbf/ft**2": "psf",
    "thou": "mil mils thou",
    "W": "w watt watts вт",
    "kW": "kw",
    "J": "j",
    "kJ": "kj",
    "Btu": "btu",
    "N": "n",
    "V": "v volt volts vdc vac vrms в",
    "mV": "mv",
    "A": "a amp amps ampere amperes adc aac arms а",
    "mA": "ma",
    "ohm": "ohm ohms ω ом",
    "Hz": "hz rps",
    "1/min": "rpm",
    "count": "rev",
    "percent": "% percent pct",
    "ft**3/min": "cfm",
    "ft/min": "fpm",
    "liter/min": "lpm",
    "liter/hour": "lph",
    "gallon/min": "gpm",
    "gallon/hour": "gph",
    "m/s": "mps",
    "km/hour": "kph kmh",
    "mph": "mph",
    "m**3/hour": "cmh",
    "Pa*s": "pas",
    "mPa*s": "mpas",
    "cP": "cp",
    "meter": "м",
    "millimeter": "мм",
}
PINT_UNIT_BY_SPELLING = {word: unit for unit, words in SPELLINGS_BY_PINT_UNIT.items() for word in words.split()}

_REVOLUTION = "revs?|(?:revolution|rotation|turn|cycle|circle)s?"

# Substitutions that are applied in order, before a unit is split into words: "in. w.g." becomes "inwater".
REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in [
        (r"(?:°|deg(?:rees?)?\.?|grad)[ _]*(?=[cс]|[fkr]\b|fahr|kelv)", "deg"),
        (r"\bdeg[cс](?:elsius|entigrade)?\b", "degC"),
        (r"\bdeg(?=fahr|kelv)", ""),
        (r"(?<=[\dmg])(deg[cfk])", r" \1"),
        (r"\b(mm|cm|m|in|ft)(?:ch|ches)?\.?[ _]*(?:of )?(?:h[ _]?2[ _]?o|w\.?[cgs]\.?|water|aq)(?!\w)", r"\1water"),
        (r"\b(mm|cm|in)\.?[ _]*hg\b", r"\1hg"),
        (r"^% ?r\.?[hf]\.?$|^rh ?%$", "%"),
        (r"^ms\^?-([12])$", r"m/s\1"),
        (r"^k(?:gf?|p) ?(?:/ ?cm\^?2|/ ?sq\.? ?cm|cm\^?-2)$", "kgfpercm"),
        (r"^lb[fs]? ?/ ?(?:in\^?2|sq\.? ?in\.?)$", "psi"),
        (r"^lb[fs]? ?/ ?(?:ft\^?2|sq\.? ?ft\.?)$", "psf"),
        (r"\bper\b|(?<=[a-z])_per_", "/"),
        (r"^r\.p\.([ms])\.?$", r"rp\1"),
        (rf"^(?:{_REVOLUTION}|[ru]|rot|tr|giri|umdr|obr|об|转|回転?)\.? ?(?=/ ?(?:[smh]|мин|с|分|秒))", "rev"),
        (r"^rev ?/ ?min(?:ute)?\.?$", "rpm"),
        (r"(/ ?\(? ?)(m|cm|kg|g|lb)(k|s|c|f)\b", r"\1\2 \3"),
        (r"(?<=\w)-(?=[^\W\d])", " "),
    ]
]

DEGREE_SPELLINGS = ("°", "deg", "degree", "degrees")
ANGLES = (*DEGREE_SPELLINGS, "rad")
RADIAN_SPELLINGS = ("rad", "rads", "radian", "radians")
REVOLUTION_SPELLING = re.compile(_REVOLUTION, re.IGNORECASE)
PINT_UNITS_OF_REVOLUTIONS = ("Hz", "1/min")
PINT_ANGLE = re.compile(r"(?!ster).*(?:rad|radians?|degrees?|grades?)|(?:milli)?(?:arc|angular).*")

# SYMBOLS are passed to pint exactly as written, because their letter case matters.
_PREFIXES = ("", *"GMkhdcmuμnp")
_PREFIXABLE_SYMBOLS = "m g s A K mol Hz N Pa J W V S L l bar cal P St Ω ohm Wh M Torr rad F H T"
_UNPREFIXED_SYMBOLS = (
    "yd mi oz t d day days kn knot hp lbf kgf gf dyn ksi gal slug erg ppm P foot feet hour dyne mole mile yard Ah"
)
SYMBOLS = {prefix + symbol for prefix in _PREFIXES for symbol in _PREFIXABLE_SYMBOLS.split()}
# In a lab sheet these are names of quantities or other words, not units.
SYMBOLS -= {"M", "P", "F", "H", "T", "S", "Ts", "pH", "dP", "dT", "dH", "dW", "dV", "dF", "dM", "MM", "Gs"}
SYMBOLS |= set(_UNPREFIXED_SYMBOLS.split())
CASE_SENSITIVE_SYMBOLS = {"mM", "mS", "Mg", "Mm"}  # the same letters mean another unit in lower case
# Symbols that are common enough to be recognised as a unit in a column's header.
COMMON_SYMBOLS = {"km", "mW", "MPa", "mPa", "μPa", "uPa", "mN", "mol", "mmol", "mM", "μA", "uA", "kΩ"}
MIN_FULL_NAME_LENGTH = 5  # a word with this many letters is a unit's full name, and is safe to pass to pint
# The full names that a header may hold outside square brackets. pint also knows "water", "point" and "link" as units.
USUAL_FULL_NAME = re.compile(
    r"(?:mega|kilo|hecto|deci|centi|milli|micro|nano)?"
    r"(?:met(?:er|re)|lit(?:er|re)|gram|tonne|second|minute|hour|kelvin|rankine|pascal|bar|atmosphere|torr|watt|joule"
    r"|calorie|horsepower|newton|dyne|volt|ampere|ohm|hertz|mole|molar|poise|stokes|pound|ounce|gallon|yard|mile|knot"
    r"|radian|arcmin(?:ute)?)s?|delta_deg[CF]"
)

# Two symbols written as one word, as in Wm-2, kgm-3 and Ns/m2.
JOINED_SYMBOLS = re.compile(r"([kmμu]?(?:W|J|N|Pa|g|L|l|cal|mol)|Btu|m)([cm]?m|s|min|hr?|K|C|k?g|L|l|mol)")
# A pressure unit that is marked as gauge, absolute or differential, as in barg and kPa (abs).
PRESSURE_SUFFIX = re.compile(
    r"(?P<unit>.+?)[ _,-]*[(\[]?(?:(?P<gauge>g|ga|gauge|gage|ü)|a|abs\.?|absolute|d|diff\.?)[)\]]?", re.IGNORECASE
)
# Volume flows of a gas, referred to 1 atm and a standard temperature, or to 0 °C if they are called normal.
# Each has its pattern, the plain unit that replaces it, and its basis.
STANDARD_FLOWS = [
    (re.compile(pattern, re.IGNORECASE), replacement, basis)
    for pattern, replacement, basis in [
        (r"slp?m", "L/min", "standard"),
        (r"slph", "L/h", "standard"),
        (r"sccm", "mL/min", "standard"),
        (r"scfm", "cfm", "standard"),
        (r"scfh", "ft3/h", "standard"),
        (r"scmh", "m3/h", "standard"),
        (r"(?:std\.? ?|s)((?:m\^?3|m?L|ft\^?3) ?/ ?\w+)", r"\1", "standard"),
        (r"(m?L)s(/min)", r"\1\2", "standard"),
        (r"nlp?m", "L/min", "normal"),
        (r"ncmh", "m3/h", "normal"),
        (r"(?-i:N)((?:m\^?3|m?L) ?/ ?\w+)", r"\1", "normal"),
        (r"n(m\^?3 ?/ ?\w+)", r"\1", "normal"),
        (r"(m?L|m\^?3) ?\(?n\)?(/\w+)", r"\1\2", "normal"),
    ]
]
