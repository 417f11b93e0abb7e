import pytest
from pytest import approx

from colburn.base.units import UnitError, parse_unit, to_si


@pytest.mark.parametrize(
    ("si", "expected", "spellings"),
    [
        ("K", 274.15, "degC|°C|C|℃|ºC|Deg C|deg. C|DEGC|oC|° C|degrees Celsius|deg_C|°С"),
        ("K", (1 + 459.67) / 1.8, "°F|F|degF|Deg F|℉"),
        ("m³/s", 1 / 3600, "m3/h|m³/h|m^3/hr|m**3/h|M3/H|m3 h-1"),
        ("m³/s", 1e-3 / 60, "L/min|l/min|lpm|LPM"),
        ("m³/s", 0.3048**3 / 60, "cfm|CFM|ft3/min"),
        ("Pa", 249.0889, "inH2O|in H2O|inWC|in. w.g.|inH₂O"),
        ("Pa", 133.3224, "mm Hg|mmHg|MMHG"),
        ("Pa", 9.80665, "mmH2O|mm H2O|mm water"),
        ("W/(m² K)", 1, "W/m2K|W/m²K|W/(m^2*K)|W/m2/K|W m-2 K-1|W/(m²·K)|W/m2 °C|W/m2°C|W/m^2-K|W/m2.K"),
        ("W/(m K)", 1, "W/mK|W/(m K)|W/m/K"),
        ("J/(kg K)", 1000, "kJ/kgK|kJ/(kg*K)|kJ/kg °C"),
        ("m/s", 1, "m/s|m s-1|m s⁻¹|ms-1|M/S|m/sec"),
        ("1/s", 1 / 60, "rpm|RPM|1/min|rev/min"),
        ("1/s", 1, "Hz"),
        ("m", 1e-6, "um|µm|μm|micron"),
        ("Pa s", 1e-3, "cP|mPa s|mPa*s"),
        ("", 0.01, "%|percent|%RH"),
        ("K", 1 / 1.8, "delta_degF"),
        ("K", 1, "delta_degC|K|kelvin"),
        ("Pa", 1e5, "bar(g)|barg|bar g|bar(a)|bara|bar abs|BARG"),
        ("Pa", 1e3, "kPa(g)|kPag|kPa gauge|kPaa|kPa (abs)"),
        ("Pa", 6894.757, "psig|psia|psid|psi(g)|lb/in2|lbf/in²"),
        ("Pa", 98066.5, "kg/cm2|kgf/cm²|kg/cm2(g)|kp/cm2|kg/cm^2"),
        ("Pa", 2989.067, "ftH2O|ft H2O|ft of water"),
        ("m", 25.4e-6, "mil|mils|thou"),
        ("Pa s", 1e-3, "mPas|mNs/m2|mPa.s"),
        ("Pa s", 1, "Ns/m2|kg/ms|Pas|kgm-1s-1"),
        ("W/(m K)", 1, "W/mC|W/m°C|Wm-1K-1|Wm⁻¹K⁻¹"),
        ("J/(kg K)", 1000, "kJ/kgC|kJkg-1K-1|J/gK"),
        ("kg/m³", 1, "kgm-3|g/L|gL-1"),
        ("m³/s", 1e-3 / 60, "SLPM|slm|NL/min|sL/min|Ln/min"),
        ("m³/s", 1 / 3600, "Nm3/h|Nm³/h|Sm3/h"),
        ("m³/s", 0.3048**3 / 60, "scfm|SCFM"),
        ("mol/m³", 1, "mM|mmol/L"),
        ("ohm", 1, "Ω|Ohm|ohms"),
    ],
)
def test_every_spelling_of_a_unit_gives_the_same_si_value(si, expected, spellings):
    assert {text: to_si(f"1 {text}", si) for text in spellings.split("|")} == approx(
        dict.fromkeys(spellings.split("|"), expected), rel=1e-6
    )


@pytest.mark.parametrize(
    "text",
    [
        "blorp",
        "m**9**9**9",
        "1000 kg",
        "m/",
        "dB",
        "Re",
        "Ts",
        "mils2x",
        "inHg vac",
        "MPA",
        "(m/s)^2",
        "m^99",
        "__import__('os')",
    ],
)
def test_text_that_is_not_a_unit_is_refused(text):
    with pytest.raises(UnitError):
        parse_unit(text)


@pytest.mark.parametrize(
    ("basis", "spellings"),
    [("gauge", "barg|psi(g)|kg/cm2g"), ("", "bara|mmHg|inHg|psid"), ("standard", "SLPM|scfm"), ("normal", "Nm3/h")],
)
def test_a_unit_records_a_gauge_standard_or_normal_basis(basis, spellings):
    assert {parse_unit(text).basis for text in spellings.split("|")} == {basis}
