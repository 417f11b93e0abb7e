"""Simulated rigs with a known truth.

They are written from the physics and CoolProp, and import nothing from Colburn. A ``Lab`` draws every calibration
error once, the properties' errors included, and every random error for each reading.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI
from scipy.signal import lfilter

SIGMA, GAS_CONSTANT, ATMOSPHERE, ZERO = 5.670374419e-8, 8.314462618, 101325.0, 273.15
PROPERTY_ERRORS = {"D": 0.001, "V": 0.005, "L": 0.01, "C": 0.002, "diffusivity": 0.025, "vapour": 0.02, "solid": 0.013}


@dataclass(frozen=True)
class PowerLaw:
    C: float
    m: float
    n: float

    def __call__(self, reynolds, ratio):
        return self.C * reynolds**self.m * ratio**self.n


CYLINDER = PowerLaw(0.193, 0.618, 1 / 3)  # Hilpert's, for Re 4000 to 40000
TUBE = PowerLaw(0.023, 0.8, 0.4)  # Dittus and Boelter's
SPHERE = PowerLaw(0.30, 0.59, 1 / 3)  # close to Whitaker's near Re 10000
PLATE = PowerLaw(0.332, 0.5, 1 / 3)  # laminar and local


@dataclass
class Lab:
    """``stated`` scales the random errors that the campaign admits to; at 0 it states none."""

    seed: int
    stated: float = 1.0
    exact_properties: bool = False
    inputs: dict = field(default_factory=dict)
    columns: dict = field(default_factory=dict)

    def __post_init__(self):
        self.rng = np.random.default_rng(self.seed)
        self._errors = {}

    def error(self, name):
        if name not in self._errors:
            self._errors[name] = self.rng.standard_normal()
        return self._errors[name]

    def forget(self, keep):
        """Change every instrument but those whose names begin so."""
        self._errors = {name: error for name, error in self._errors.items() if name.startswith(keep)}

    def _off(self, key, substance=""):
        return 1 if self.exact_properties else 1 + PROPERTY_ERRORS[key] * self.error(substance + key)

    def fluid(self, name, temperature, pressure=ATMOSPHERE):
        """The true density, viscosity, conductivity and specific heat."""
        return [PropsSI(key, "T", temperature, "P", pressure, name) * self._off(key, name) for key in "DVLC"]

    def diffusivity(self, temperature, pressure=ATMOSPHERE):
        return 0.0681e-4 * (temperature / 298.16) ** 1.93 * 1.013e5 / pressure * self._off("diffusivity")

    def vapour_density(self, temperature):
        x = (2 * temperature - 574) / 114
        series = np.polynomial.chebyshev.chebval(x, [301.6247 / 2, 791.4937, -8.2536, 0.4043])
        return 10 ** (series / temperature) * self._off("vapour") * 0.12817 / (GAS_CONSTANT * temperature)

    def solid_density(self):
        return 1145 * self._off("solid")

    def read(self, name, truth, unit, systematic=0.0, random=0.0, percent=False, instrument=None):
        """A reading of ``truth``, which is in ``unit``. An array goes to the sheet, a number to the campaign."""
        scale, amount = (np.abs(truth) / 100, "%") if percent else (1, unit)
        noise = random * self.rng.standard_normal(np.shape(truth))
        reading = truth + scale * (systematic * self.error(instrument or name) + noise)
        entry = {"systematic": f"{systematic} {amount}"} | ({"instrument": instrument} if instrument else {})
        if random and self.stated:
            entry["random"] = f"{random * self.stated} {amount}"
        if np.ndim(truth):
            self.columns[f"{name} [{unit}]"] = reading
        else:
            entry["value"] = f"{reading} {unit}"
        self.inputs[name] = entry
        return reading

    def campaign(self, method, shape, **keys):
        return {"method": method, "shape": shape, "simulated": True, "inputs": self.inputs, **keys}, pd.DataFrame(
            self.columns
        )


def heated_cylinder(lab, runs=12, diameter=0.02, length=0.2, emissivity=0.0):
    """2 % on speed, 1 % on power and 0.3 K on each temperature. The power is set to keep the surface near 62 °C."""
    speed = np.geomspace(5, 30, runs)
    air = ZERO + 22 + lab.rng.uniform(-1, 1, runs)
    surface = air + 40 + lab.rng.uniform(-2, 2, runs)
    density, viscosity, k, cp = lab.fluid("Air", (air + surface) / 2)
    h = CYLINDER(density * speed * diameter / viscosity, viscosity * cp / k) * k / diameter
    power = np.pi * diameter * length * (h * (surface - air) + emissivity * SIGMA * (surface**4 - air**4))
    lab.read("diameter", diameter * 1e3, "mm", 0.02)
    lab.read("length", length * 1e3, "mm", 0.3)
    lab.read("velocity", speed, "m/s", 2, 0.7, percent=True)
    lab.read("power", power, "W", 1, 0.3, percent=True)
    lab.read("surface_temperature", surface - ZERO, "degC", 0.3, 0.15)
    lab.read("fluid_temperature", air - ZERO, "degC", 0.3, 0.1)
    return lab.campaign("heated-body", "cylinder")


def naphthalene_cylinder(lab, runs=12, diameter=0.02, length=0.1):
    speed = np.geomspace(4, 26, runs)
    temperature = ZERO + 23 + lab.rng.uniform(-1.5, 1.5, runs)
    minutes = np.round(60 * (speed / 4) ** -0.4)
    density, viscosity, _, _ = lab.fluid("Air", temperature)
    diffusivity = lab.diffusivity(temperature)
    h_m = CYLINDER(density * speed * diameter / viscosity, viscosity / (density * diffusivity)) * diffusivity / diameter
    lost = h_m * np.pi * diameter * length * minutes * 60 * lab.vapour_density(temperature)
    lab.read("diameter", diameter * 1e3, "mm", 0.02)
    lab.read("length", length * 1e3, "mm", 0.3)
    lab.read("velocity", speed, "m/s", 2, 0.7, percent=True)
    lab.read("mass_loss", lost * 1e6, "mg", 0.2, 0.8)
    lab.read("duration", minutes, "min", 0.02, 0.05)
    lab.read("surface_temperature", temperature - ZERO, "degC", 0.1, 0.05)
    return lab.campaign("naphthalene-weighing", "cylinder")


def water_tube(lab, runs=16, diameter=0.012, length=1.0, viscosity_exponent=0.0):
    """Four inlet temperatures at each of several flows, under a wall 20 K hotter than the inlet."""
    inlet = ZERO + np.resize([10.0, 26.0, 44.0, 64.0], runs) + lab.rng.uniform(-0.5, 0.5, runs)
    wall = inlet + 20 + lab.rng.uniform(-1, 1, runs)
    reynolds = np.repeat(np.geomspace(12e3, 60e3, -(-runs // 4)), 4)[:runs] * lab.rng.uniform(0.95, 1.05, runs)
    outlet = inlet + 6
    for _ in range(6):
        _, viscosity, k, cp = lab.fluid("Water", (inlet + outlet) / 2)
        flow = reynolds * np.pi * diameter * viscosity / 4
        at_wall = lab.fluid("Water", wall)[1] if viscosity_exponent else viscosity
        nusselt = TUBE(reynolds, viscosity * cp / k) * (viscosity / at_wall) ** viscosity_exponent
        outlet = wall - (wall - inlet) * np.exp(-nusselt * k * np.pi * length / (flow * cp))
    lab.read("diameter", diameter * 1e3, "mm", 0.02)
    lab.read("length", length * 1e3, "mm", 1.0)
    lab.read("mass_flow", flow, "kg/s", 0.5, 0.3, percent=True)
    lab.read("inlet_temperature", inlet - ZERO, "degC", 0.05, 0.02)
    lab.read("outlet_temperature", outlet - ZERO, "degC", 0.05, 0.02)
    lab.read("wall_temperature", wall - ZERO, "degC", 0.2, 0.08)
    return lab.campaign("heated-tube", "tube", fluid="water")


DUCTS = {
    "smooth": (PowerLaw(0.023, 0.8, 1 / 3), 0.079, -0.25),
    "low ribs": (PowerLaw(0.105, 0.72, 1 / 3), 0.040, -0.04),
}
DUCTS["high ribs"] = PowerLaw(0.132, 0.72, 1 / 3), 0.062, -0.03


def ribbed_ducts(lab, runs=7, width=0.03, height=0.015, length=1.5, laws=DUCTS):
    """Ducts lined with naphthalene. ``laws`` has each one's Sh, and the factor and exponent of its Cf."""
    names, speed = np.repeat(list(laws), runs), np.tile(np.geomspace(8, 30, runs), len(laws))
    temperature, minutes = ZERO + 23 + lab.rng.uniform(-1, 1, len(speed)), np.round(20 * (speed / 8) ** -0.7)
    density, viscosity, _, _ = lab.fluid("Air", temperature)
    diffusivity, diameter = lab.diffusivity(temperature), 2 * width * height / (width + height)
    reynolds, schmidt = density * speed * diameter / viscosity, viscosity / (density * diffusivity)
    sherwood = np.array([laws[name][0](*point) for name, *point in zip(names, reynolds, schmidt, strict=True)])
    friction = np.array([laws[name][1] * re ** laws[name][2] for name, re in zip(names, reynolds, strict=True)])
    flow = speed * width * height
    filled = 1 - np.exp(-sherwood * diffusivity / diameter * 2 * (width + height) * length / flow)
    for name, size in (("width", width), ("height", height), ("length", length)):
        lab.read(name, size * 1e3, "mm", 0.03 if size < 1 else 0.5)
    lab.read("mass_flow", density * flow * 1e3, "g/s", 1.5, 0.5, percent=True)
    lab.read("mass_loss", flow * minutes * 60 * lab.vapour_density(temperature) * filled * 1e3, "g", 0.001, 0.006)
    lab.read("duration", minutes, "min", 0.01, 0.02)
    lab.read("surface_temperature", temperature - ZERO, "degC", 0.1, 0.04)
    lab.read("pressure_drop", 2 * friction * density * speed**2 * length / diameter, "Pa", 1, 0.7, percent=True)
    given, frame = lab.campaign("naphthalene-weighing", "duct", fit={"group": "duct", "baseline": "smooth"})
    return given, frame.assign(duct=names)


def cooling_sphere(lab, speed, air, diameter=0.025, density=8933.0, specific_heat=385.0, flat=20.0, step=2.0):
    """Times and true temperatures in °C of a copper sphere that is held 50 K above the air, then let cool."""
    rho, viscosity, k, cp = lab.fluid("Air", ZERO + air + 8)  # the film temperature, averaged over three time constants
    h = SPHERE(rho * speed * diameter / viscosity, viscosity * cp / k) * k / diameter
    constant = density * specific_heat * diameter / (6 * h)
    time = np.arange(0, flat + 3 * constant, step)
    return time, air + 50 * np.exp(-np.maximum(time - flat, 0) / constant)


def plate_depth(lab, position, speed, temperature, seconds):
    """The true depth in metres lost from a laminar plate."""
    density, viscosity, _, _ = lab.fluid("Air", temperature)
    diffusivity = lab.diffusivity(temperature)
    h_m = PLATE(density * speed * position / viscosity, viscosity / (density * diffusivity)) * diffusivity / position
    return h_m * lab.vapour_density(temperature) * seconds / lab.solid_density()


def slow_noise(rng, count, time_constant):
    """Noise with a standard deviation of 1 that forgets its past with a time constant, given in samples."""
    memory = np.exp(-1 / time_constant)
    return lfilter(
        [(1 - memory**2) ** 0.5], [1, -memory], rng.standard_normal(count), zi=[memory * rng.standard_normal()]
    )[0]


def centre_of_cooling_body(time, h, radius, conductivity, heat_capacity, dimensions, shells=80):
    """The excess temperature at the centre of a slab, cylinder or sphere, from 1, by finite volumes."""
    faces, step = np.linspace(0, radius, shells + 1), radius / shells
    links = conductivity * faces[1:-1] ** (dimensions - 1) / step
    to_stream = radius ** (dimensions - 1) / (1 / h + step / 2 / conductivity)
    losses = np.diag(np.append(links, to_stream) + np.append(0, links)) - np.diag(links, 1) - np.diag(links, -1)
    rates, modes = np.linalg.eig(losses / (heat_capacity * np.diff(faces**dimensions) / dimensions)[:, None])
    return np.exp(-np.outer(time, rates)) @ (modes[0] * np.linalg.solve(modes, np.ones(shells)))


WILSON, WALL_AND_SHELL = PowerLaw(0.023, 0.8, 0.4), 0.0011  # and the rest of the resistance, in K/W


def double_pipe(lab, runs=14, diameter=0.008, length=2.0, shell=0.0):
    """Cold water in the tube, hot water against it in the shell. With a ``shell`` factor, the shell's flow varies too,
    and its film adds to the resistance."""
    cold = np.geomspace(0.055, 0.42, runs)
    hot = np.resize([0.15, 0.6, 0.3], runs) if shell else np.full(runs, 0.35)
    cold_in, hot_in = ZERO + 15 + lab.rng.uniform(-0.5, 0.5, runs), ZERO + 75 + lab.rng.uniform(-0.5, 0.5, runs)
    cold_out, hot_out = cold_in + 20, hot_in - 10
    for _ in range(6):
        _, viscosity, k, cp = lab.fluid("Water", (cold_in + cold_out) / 2)
        _, hot_viscosity, hot_k, hot_cp = lab.fluid("Water", (hot_in + hot_out) / 2)
        tube = WILSON(4 * cold / (np.pi * diameter * viscosity), viscosity * cp / k) * k * np.pi * length
        film = shell / (hot_k * (hot / hot_viscosity) ** 0.8 * np.cbrt(hot_viscosity * hot_cp / hot_k))
        # Along a counterflow exchanger the difference between the streams changes by this factor.
        factor = np.exp((1 / (cold * cp) - 1 / (hot * hot_cp)) / (1 / tube + WALL_AND_SHELL + film))
        duty = (hot_in - cold_in) * (factor - 1) / (factor / (cold * cp) - 1 / (hot * hot_cp))
        cold_out, hot_out = cold_in + duty / (cold * cp), hot_in - duty / (hot * hot_cp)
    lab.read("diameter", diameter * 1e3, "mm", 0.02)
    lab.read("length", length * 1e3, "mm", 2)
    for name, flow, inlet, outlet in (("hot", hot, hot_in, hot_out), ("cold", cold, cold_in, cold_out)):
        lab.read(f"{name}_mass_flow", flow, "kg/s", 0.3, 0.2, percent=True)
        lab.read(f"{name}_inlet_temperature", inlet - ZERO, "degC", 0.03, 0.02)
        lab.read(f"{name}_outlet_temperature", outlet - ZERO, "degC", 0.03, 0.02)
    exchanger = {"arrangement": "counterflow", "tested": "cold", "other": "power-law" if shell else "constant"}
    return lab.campaign("heat-exchanger", "tube", fluid="water", exchanger=exchanger, fit={"n": 0.4})
