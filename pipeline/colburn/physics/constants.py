"""Physical constants and standard conditions, in SI units."""

from typing import Literal

ATMOSPHERE = 101325.0  # Pa
FARADAY = 96485.33212  # C/mol
GAS_CONSTANT = 8.314462618  # J/(mol K)
GRAVITY = 9.80665  # m/s²
STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m² K⁴)
ROOM_TEMPERATURE = 298.15  # K
ZERO_CELSIUS = 273.15  # K
MOLAR_MASS_OF_AIR = 28.966e-3  # kg/mol

# The names by which a step of a calculation says which of these constants its equation contains.
ConstantName = Literal["faraday", "gas_constant", "gravity", "stefan_boltzmann", "molar_mass_of_air"]

# The Reynolds numbers at which laminar flow is assumed to end.
PLATE_TRANSITION_REYNOLDS = 5e5
TUBE_TRANSITION_REYNOLDS = 2300.0
