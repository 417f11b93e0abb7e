"""The table of Colburn's own quantities: the name, SI unit, symbol and label of each.

A method declares the quantities that only it has, as ``Method.results``. A name that the user chose, such as that of a
factor, a group or a helper, is never looked up here.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from types import MappingProxyType


@dataclass(frozen=True)
class Quantity:
    """One result, or one step of a calculation.

    Attributes
    ----------
    name
        The name in the code and in the output files.
    label
        The name in words.
    unit
        The SI unit. It is empty for a dimensionless quantity.
    symbol
        In the notation of the report's equations. A quantity that has none is headed by its label.
    is_temperature
        Whether it is a temperature, and not a difference of temperatures.
    may_be_negative
        Whether it has a sign. The interval of any other result is computed for its logarithm.
    """

    name: str
    label: str
    unit: str = ""
    symbol: str = ""
    _: KW_ONLY
    is_temperature: bool = False
    may_be_negative: bool = False


_DIMENSIONLESS_GROUPS = (
    Quantity("Re", "Reynolds number", symbol="Re"),
    Quantity("Re_x", "local Reynolds number", symbol="Re_x"),
    Quantity("Gr", "Grashof number", symbol="Gr"),
    Quantity("Ra", "Rayleigh number", symbol="Ra"),
    Quantity("Ra_counterpart", "Ra for the transferred result"),
    Quantity("Pr", "Prandtl number", symbol="Pr"),
    Quantity("Sc", "Schmidt number", symbol="Sc"),
    Quantity("Le", "Lewis number", symbol="Le"),
    Quantity("Bi", "Biot number", symbol="Bi"),
    Quantity("Nu", "Nusselt number", symbol="Nu"),
    Quantity("Nu_x", "local Nusselt number", symbol="Nu_x"),
    Quantity("Sh", "Sherwood number", symbol="Sh"),
    Quantity("Sh_x", "local Sherwood number", symbol="Sh_x"),
    Quantity("St", "Stanton number", symbol="St"),
    Quantity("St_m", "Stanton number for mass transfer", symbol="St_m"),
    Quantity("j_heat", "Colburn j factor for heat transfer", symbol="j_H"),
    Quantity("j_mass", "Colburn j factor for mass transfer", symbol="j_m"),
    Quantity("Cf", "skin-friction coefficient", symbol="C_f"),
    Quantity("Cf_implied", "skin-friction coefficient that the analogy implies", symbol="C_f"),
)
_RATIOS_TO_A_BASELINE = (
    Quantity("Nu_ratio", "ratio of Nu to that of the baseline", symbol="Nu/Nu_0"),
    Quantity("Sh_ratio", "ratio of Sh to that of the baseline", symbol="Sh/Sh_0"),
    Quantity("Cf_ratio", "ratio of Cf to that of the baseline", symbol="C_f/C_{f,0}"),
    Quantity("performance", "thermal performance"),
)
_COEFFICIENTS_AND_RATES = (
    Quantity("h", "heat-transfer coefficient", "W/(m² K)", "h"),
    Quantity("h_m", "mass-transfer coefficient", "m/s", "h_m"),
    Quantity("wall_shear", "wall shear stress", "Pa", "τ"),
    Quantity("drag", "drag", "N"),
    Quantity("pressure_drop", "pressure drop", "Pa"),
    Quantity("heat_flux", "heat flux", "W/m²", may_be_negative=True),
    Quantity("heat_rate", "heat rate", "W", may_be_negative=True),
    Quantity("mass_flux", "mass flux", "kg/(m² s)", may_be_negative=True),
    Quantity("mass_rate", "mass rate", "kg/s", may_be_negative=True),
    Quantity("molar_flux", "molar flux", "mol/(m² s)", may_be_negative=True),
    Quantity("molar_rate", "molar rate", "mol/s", may_be_negative=True),
)
_AT_THE_POINTS_OF_A_SCAN = (
    Quantity("position", "position", "m"),
    Quantity("span_position", "span position", "m"),
    Quantity("radius", "radius", "m"),
    Quantity("angle", "angle", "rad"),
    Quantity("temperature", "temperature", "K", is_temperature=True),
    Quantity("fitted_temperature", "fitted temperature", "K", is_temperature=True),
)
# The steps that several methods share. A step that is in no table is labelled with its name in words.
_STEPS = (
    Quantity("property_temperature", "temperature for properties", "K", is_temperature=True),
    Quantity("surface_temperature", "surface temperature", "K", is_temperature=True),
    Quantity("speed", "velocity", "m/s"),
    Quantity("open_tunnel_speed", "velocity without blockage", "m/s"),
    Quantity("open_area", "flow area", "m²"),
    Quantity("density_contrast", "relative density difference"),
)

QUANTITIES: Mapping[str, Quantity] = MappingProxyType(
    {
        quantity.name: quantity
        for quantity in (
            *_DIMENSIONLESS_GROUPS,
            *_RATIOS_TO_A_BASELINE,
            *_COEFFICIENTS_AND_RATES,
            *_AT_THE_POINTS_OF_A_SCAN,
            *_STEPS,
        )
    }
)
