"""Simulated readings, in SI, for every method and shape of the releases.

They are plausible, so that they are accepted, but not exact: the test compares the releases, and needs no true value.
"""

from dataclasses import dataclass, field
from math import pi

import numpy as np

AIR_DENSITY, AIR_SPECIFIC_HEAT, ROOM = 1.19, 1006.0, 295.0
NAPHTHALENE_VAPOUR_DENSITY, NAPHTHALENE_DENSITY = 4.5e-4, 1145.0

# For each shape: its dimensions, its area, and the flow area of a passage.
SHAPES = {
    "custom": ({"area": 0.01, "length": 0.1}, 0.01, None),
    "plate": ({"length": 0.2, "width": 0.1}, 0.02, None),
    "cylinder": ({"diameter": 0.02, "length": 0.2}, pi * 0.004, None),
    "sphere": ({"diameter": 0.04}, pi * 0.0016, None),
    "disk": ({"diameter": 0.1}, pi * 0.0025, None),
    "tube": ({"diameter": 0.02, "length": 0.5}, pi * 0.01, pi * 1e-4),
    "duct": ({"width": 0.04, "height": 0.02, "length": 0.5}, 0.06, 8e-4),
    "annulus": ({"inner_diameter": 0.02, "outer_diameter": 0.04, "length": 0.5}, pi * 0.01, pi * 3e-4),
}


@dataclass
class Rig:
    """A simulated test. Each reading has one value for each run, or a row of values for each run of a scan."""

    method: str
    shape: str
    rng: np.random.Generator
    count: int
    keys: dict = field(default_factory=dict)  # at the top of the campaign file
    entries: dict = field(default_factory=dict)  # under [inputs], ready to be written
    constants: dict = field(default_factory=dict)
    readings: dict = field(default_factory=dict)
    channels: dict = field(default_factory=dict)  # for each input, a row of samples for each run

    def __post_init__(self):
        dimensions, self.area, self.flow_area = SHAPES[self.shape]
        self.constants |= dimensions
        self.velocity = np.geomspace(10, 30, self.count) * self.scatter()
        self.h = 12 * self.velocity**0.65 * self.scatter()
        self.h_m = self.h / 2500
        METHODS[self.method][0](self)

    def scatter(self, size=0.01):
        return 1 + size * self.rng.standard_normal(self.count)

    def temperature(self, above_room=0.0):
        return (ROOM + above_room) * self.scatter(0.001)

    def add_one_of(self, *alternatives):
        self.readings |= alternatives[self.rng.integers(len(alternatives))]

    def add_flow(self, density=AIR_DENSITY, speed_factor=1.0):
        velocity = speed_factor * self.velocity
        if self.shape == "disk":
            self.readings["rotation"] = 3 * velocity
        elif self.flow_area:
            flow = velocity * self.flow_area
            self.add_one_of({"mass_flow": density * flow}, {"volume_flow": flow}, {"velocity": velocity})
        else:
            self.add_one_of(*[{"velocity": velocity}] * 3, {"dynamic_pressure": density * velocity**2 / 2})

    def add_mass_loss(self, rate):
        duration = 60.0 * self.rng.integers(30, 58, self.count)
        before = 0.1 * self.scatter()
        weighings = {"mass_before": before, "mass_after": before - rate * duration}
        self.add_one_of({"mass_loss": rate * duration}, weighings)
        self.readings["duration"] = duration


def heated_body(rig):
    rig.add_flow()
    power, resistance = rig.h * rig.area * 40, np.full(rig.count, 22.0)
    voltage, current = np.sqrt(power * resistance), np.sqrt(power / resistance)
    rig.add_one_of(
        {"power": power},
        {"voltage": voltage, "current": current},
        {"voltage": voltage, "resistance": resistance},
        {"current": current, "resistance": resistance},
    )
    rig.readings |= {"surface_temperature": rig.temperature(40), "fluid_temperature": rig.temperature()}
    if rig.rng.random() < 0.5:
        rig.constants["emissivity"] = 0.2


def heated_tube(rig):
    rig.add_flow()
    inlet, wall = rig.temperature(), rig.temperature(50)
    ntu = rig.h * rig.area / (AIR_DENSITY * rig.velocity * rig.flow_area * AIR_SPECIFIC_HEAT)
    outlet = wall - (wall - inlet) * np.exp(-ntu)
    rig.readings |= {"inlet_temperature": inlet, "outlet_temperature": outlet, "wall_temperature": wall}
    rig.add_one_of({}, {"pressure_drop": 0.7 * rig.velocity**1.75})


def friction(rig):
    rig.add_flow()
    shear = 0.005 * rig.velocity**1.75 * rig.scatter()
    force = {"pressure_drop": 100 * shear} if rig.flow_area else {"drag": shear * rig.area}
    rig.add_one_of(force, {"wall_shear": shear})
    rig.readings["fluid_temperature"] = rig.temperature()


def weighing(rig):
    rig.add_flow()
    rig.add_mass_loss(0.7 * rig.h_m * rig.area * NAPHTHALENE_VAPOUR_DENSITY)
    surface, fluid = {"surface_temperature": rig.temperature()}, {"fluid_temperature": rig.temperature()}
    rig.add_one_of(surface, fluid, surface | fluid)


def depth(rig):
    rig.add_flow()
    coordinate, extent = ("radius", 0.05) if rig.shape == "disk" else ("position", rig.constants.get("length", 0.04))
    fractions, duration = np.linspace(0.1, 0.9, 5), np.full(rig.count, 3000.0)
    mean_depth = 0.7 * rig.h_m * NAPHTHALENE_VAPOUR_DENSITY * duration / NAPHTHALENE_DENSITY
    depths = np.outer(mean_depth, 0.8 * fractions**-0.2)
    rig.readings |= {coordinate: np.tile(extent * fractions, (rig.count, 1)), "duration": duration}
    rig.add_one_of({"depth": depths}, {"height_before": np.full_like(depths, 1e-3), "height_after": 1e-3 - depths})
    rig.readings["surface_temperature"] = rig.temperature()


def evaporation(rig):
    rig.add_flow()
    rate = 0.004 * rig.h_m * rig.area
    if rig.rng.random() < 0.5:
        rig.readings["evaporation_rate"] = rate
    else:
        rig.add_mass_loss(rate)
    rig.readings |= {"surface_temperature": rig.temperature(-3), "fluid_temperature": rig.temperature(3)}
    rig.add_one_of(
        {"relative_humidity": 0.35 * rig.scatter()},
        {"dew_point": rig.temperature(-14)},
        {"wet_bulb_temperature": rig.temperature(-7)},
    )


def cooling_curve(rig):
    rig.add_flow()
    rig.constants |= {"body_mass": 8 * rig.area, "body_specific_heat": 900.0}
    rig.readings["fluid_temperature"] = fluid = rig.temperature()
    decay = np.exp(-np.outer(rig.h / (8 * 900), np.arange(120.0)))
    rig.channels["body_temperature"] = fluid[:, None] + 50 * decay + 0.02 * rig.rng.standard_normal(decay.shape)


def reduced(rig):
    reynolds = 1300 * rig.velocity
    number, ones = 0.2 * reynolds**0.6 * rig.scatter(), np.ones(rig.count)
    rig.readings["reynolds"] = reynolds
    rig.add_one_of(
        {"nusselt": number, "prandtl": 0.71 * ones},
        {"sherwood": number, "schmidt": 2.3 * ones},
        {"j_heat": number / reynolds, "prandtl": 0.71 * ones},
        {"darcy_factor": 0.316 * reynolds**-0.25 * rig.scatter()},
    )


def fin(rig):
    rig.add_flow()
    perimeter, section = {"cylinder": (pi * 0.02, pi * 1e-4)}.get(rig.shape, (0.21, 5e-4))
    if rig.shape != "cylinder":
        rig.constants = {"length": 0.2, "perimeter": perimeter, "section_area": section}
    rig.constants["body_conductivity"] = 200.0
    position, parameter = np.linspace(0, 0.18, 5), np.sqrt(rig.h * perimeter / (200 * section))
    excess = 60 * np.cosh(np.outer(parameter, 0.2 - position)) / np.cosh(0.2 * parameter)[:, None]
    rig.readings |= {"position": np.tile(position, (rig.count, 1)), "fluid_temperature": rig.temperature()}
    rig.readings["surface_temperature"] = rig.readings["fluid_temperature"][:, None] + excess


def heat_exchanger(rig):
    rig.keys |= {"fluid": "water", "exchanger": {"arrangement": rig.rng.choice(["counterflow", "parallel"]).item()}}
    hot_flow, cold_flow = 0.3 * rig.scatter(), 0.01 * rig.velocity
    hot, cold, duty = rig.temperature(50), rig.temperature(), 800 * rig.velocity**0.4
    rig.readings |= {"hot_mass_flow": hot_flow, "cold_mass_flow": cold_flow}
    rig.readings |= {"hot_inlet_temperature": hot, "hot_outlet_temperature": hot - duty / (4180 * hot_flow)}
    rig.readings |= {"cold_inlet_temperature": cold, "cold_outlet_temperature": cold + duty / (4180 * cold_flow)}


def limiting_current(rig):
    rig.keys |= {"fluid": "water", "properties": {"diffusivity": "7e-10 m^2/s"}}
    rig.add_flow(density=998.0, speed_factor=0.07)
    rig.entries |= {"concentration": "5 mol/m^3", "electrons": 1}
    rig.readings |= {"current": 96485 * 5 * rig.area * 6e-7 * rig.h, "fluid_temperature": rig.temperature()}


BODIES, PASSAGES = "custom plate cylinder sphere", "tube duct annulus"
# Every method, with its shapes. Friction on a cylinder or a sphere is always refused.
METHODS = {
    "heated-body": (heated_body, f"{BODIES} disk"),
    "heated-tube": (heated_tube, PASSAGES),
    "friction": (friction, f"custom plate {PASSAGES}"),
    "naphthalene-weighing": (weighing, f"{BODIES} disk {PASSAGES}"),
    "naphthalene-depth": (depth, f"{BODIES} disk {PASSAGES}"),
    "evaporation": (evaporation, f"{BODIES} disk {PASSAGES}"),
    "cooling-curve": (cooling_curve, f"{BODIES} disk"),
    "reduced": (reduced, f"{BODIES} disk {PASSAGES}"),
    "fin": (fin, "custom plate cylinder"),
    "heat-exchanger": (heat_exchanger, f"custom {PASSAGES}"),
    "limiting-current": (limiting_current, f"{BODIES} disk {PASSAGES}"),
}
METHODS_AND_SHAPES = [(method, shape) for method, (_, shapes) in METHODS.items() for shape in shapes.split()]
