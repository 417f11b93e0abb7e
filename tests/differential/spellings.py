"""The names, units, headers and free text from which campaigns are generated. None is taken from the code."""

# For each kind of quantity, its units with their sizes in SI. A temperature has an offset too.
UNITS = {
    "length": {"m": 1, "mm": 1e-3, "cm": 0.01, "um": 1e-6, "ft": 0.3048},
    "area": {"m^2": 1, "cm2": 1e-4, "mm²": 1e-6},
    "speed": {"m/s": 1, "km/h": 1 / 3.6, "ft/min": 0.00508},
    "pressure": {"Pa": 1, "kPa": 1e3, "mbar": 100, "mmH2O": 9.80665, "psi": 6894.757},
    "temperature": {"°C": 1, "degC": 1, "K": 1, "°F": 5 / 9},
    "mass": {"g": 1e-3, "kg": 1, "mg": 1e-6},
    "mass flow": {"kg/s": 1, "g/s": 1e-3, "kg/h": 1 / 3600},
    "volume flow": {"m3/h": 1 / 3600, "L/min": 1e-3 / 60, "cfm": 4.719474e-4},
    "time": {"s": 1, "min": 60, "h": 3600},
    "rotation": {"rpm": 1 / 60, "Hz": 1},
    "power": {"W": 1, "kW": 1e3},
    "voltage": {"V": 1, "mV": 1e-3},
    "current": {"A": 1, "mA": 1e-3},
    "resistance": {"ohm": 1, "Ω": 1},
    "force": {"N": 1, "mN": 1e-3},
    "specific heat": {"J/(kg K)": 1},
    "conductivity": {"W/(m K)": 1},
    "fraction": {"%": 0.01},
    "number": {"": 1},
}
ZERO = {"°C": 273.15, "degC": 273.15, "°F": 459.67 * 5 / 9}  # in kelvin

# For each input, its kind of quantity and some of its other headers.
INPUTS = {
    "area": ("area", "A"),
    "section_area": ("area",),
    "length": ("length", "L"),
    "width": ("length", "b"),
    "height": ("length", "H"),
    "perimeter": ("length",),
    "diameter": ("length", "D", "dia"),
    "inner_diameter": ("length", "D_i"),
    "outer_diameter": ("length", "D_o"),
    "position": ("length", "x"),
    "radius": ("length", "r"),
    "depth": ("length", "dz", "Sublimation depth"),
    "height_before": ("length", "z1"),
    "height_after": ("length", "z2"),
    "velocity": ("speed", "U", "Air speed", "vel"),
    "dynamic_pressure": ("pressure", "p_dyn", "Pitot"),
    "pressure": ("pressure", "p", "p_atm", "Barometer"),
    "pressure_drop": ("pressure", "dp", "Δp"),
    "wall_shear": ("pressure", "tau", "Shear stress"),
    "drag": ("force", "F", "Drag force"),
    "rotation": ("rotation", "N", "Speed"),
    "mass_flow": ("mass flow", "mdot", "Flow rate"),
    "volume_flow": ("volume flow", "Q", "Flow"),
    "evaporation_rate": ("mass flow", "m_evap", "Rate"),
    "hot_mass_flow": ("mass flow", "Hot flow", "m_h"),
    "cold_mass_flow": ("mass flow", "Cold flow", "m_c"),
    "power": ("power", "P", "Q", "Heater power", "Watts"),
    "voltage": ("voltage", "V", "E", "Heater voltage", "Volts"),
    "current": ("current", "I", "Amps"),
    "resistance": ("resistance", "R"),
    "surface_temperature": ("temperature", "Ts", "T_wall", "Surface temp"),
    "fluid_temperature": ("temperature", "T_inf", "Ta", "Air temperature"),
    "body_temperature": ("temperature",),
    "inlet_temperature": ("temperature", "T_in", "Inlet"),
    "outlet_temperature": ("temperature", "T_out", "Outlet"),
    "wall_temperature": ("temperature", "Tw", "Wall"),
    "hot_inlet_temperature": ("temperature", "Hot in", "T_h_in"),
    "hot_outlet_temperature": ("temperature", "Hot out", "T_h_out"),
    "cold_inlet_temperature": ("temperature", "Cold in", "T_c_in"),
    "cold_outlet_temperature": ("temperature", "Cold out", "T_c_out"),
    "dew_point": ("temperature", "T_dew"),
    "wet_bulb_temperature": ("temperature", "T_wb", "Wet bulb"),
    "relative_humidity": ("fraction", "RH", "Humidity"),
    "duration": ("time", "t", "Run time", "Exposure"),
    "mass_loss": ("mass", "dm", "Weight loss"),
    "mass_before": ("mass", "m1", "Initial mass"),
    "mass_after": ("mass", "m2", "Final mass"),
    "body_mass": ("mass", "m"),
    "body_specific_heat": ("specific heat",),
    "body_conductivity": ("conductivity",),
    "emissivity": ("number", "eps"),
    "reynolds": ("number", "Re", "Re_D", "Reynolds number"),
    "nusselt": ("number", "Nu", "Nusselt number"),
    "prandtl": ("number", "Pr"),
    "sherwood": ("number", "Sh"),
    "schmidt": ("number", "Sc"),
    "j_heat": ("number", "jH"),
    "darcy_factor": ("number", "f_Darcy"),
}

HEADER_STYLES = ["{name} [{unit}]", "{name} ({unit})", "{name} / {unit}", "{name}, {unit}", "{name} in {unit}"]
HEADER_STYLES += ["{name}_{unit}", "{name} {unit}", "{name}\n({unit})"]
LATER_HEADER_STYLES = ["{name} [{unit}]:", "{name}, {unit} (sensor 2)"]  # the first release did not read these

# Columns that the campaign does not mean to use, with a typical value. Most look like an input to some release.
UNUSED_COLUMNS = {
    "Watts": 300,
    "Volts": 230,
    "Amps": 3,
    "Power, W (fan)": 300,
    "Power (hp)": 0.4,
    "Heater power P (W)": 300,
    "Pressure [bar]:": 6,
    "Pressure p (bar)": 6,
    "Emissivity ε": 0.9,
    "tubes": 3,
    "angle [deg]": 30,
    "r [mm]": 12,
    "head [m]": 0.4,
    "p_out [bar]": 2,
    "mass [g]": 50,
    "nozzle_distance [mm]": 40,
    "probe_recovery": 0.8,
    "vapour_density [g/m3]": 0.1,
    "psychrometer_coefficient [1/K]": 8e-4,
    "standard_temperature [°C]": 20,
    "u_Nu": 1.5,
    "viscosity [Pa s]": 2e-5,
    "Fan [Hz]": 30,
    "Pressure, bar (a)": 6,
    "p_bar(a)": 6,
    "Pressure psi (g)": 80,
    "Pressure (psig)": 80,
    "G, W/(°C)": 0.1,
    "G, BTU/(h °F)": 0.2,
    "dp, mbar (g)": 3,
}
UNUSED_DURATIONS = ["Duration (h:mm)", "duration, hh:mm"]  # beside a start and an end
METER_ALIASES = ("Watts", "Volts", "Amps")  # the first release did not know these
# Most of these became the name of an input, an alias, a factor or a function after the first release.
HELPER_NAMES = ["fan", "watts", "volts", "amps", "tubes", "radius", "angle", "mass", "head_loss", "outlet_pressure"]
HELPER_NAMES += ["barometer", "standard_temperature", "vapour_density", "nozzle_distance", "probe_recovery"]
HELPER_NAMES += ["rotation", "height", "viscosity_ratio", "sin", "log10"]

TEXTS = ["heater tripped", 'the 2" probe, see C:\\notes', "=1+1", "# 4 = GUESS", "Lüfter aus; 風速", "<b>why?</b>"]
QUESTIONS = ["?", "? heater may have tripped"]

CLOCK_FORMATS = ["%H:%M", "%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M", "%I:%M:%S %p", "%Y-%m-%dT%H:%M:%S"]
# Excel's number formats: a number is a built-in one.
EXCEL_CLOCK_FORMATS = [18, 20, 21, 22, "yyyy-mm-dd hh:mm:ss", "[$-F400]h:mm:ss AM/PM"]
EXCEL_EAST_ASIAN_CLOCK_FORMATS = [32, 33]
EXCEL_DURATION_FORMATS = [21, 46, "[h]:mm"]
