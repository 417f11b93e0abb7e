"""The only ways in which a campaign that a release accepted may give other numbers today.

Elapsed minutes, a rotation in radians and a fan's Watts need no allowance here. For those, the releases are given a
copy of the campaign that they read rightly, and every number must agree: see ``GeneratedCampaign.misread``.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from tests.differential.campaigns import GeneratedCampaign

FIRST, SECOND = "25ec105", "f36ca7d"
RELEASES = FIRST, SECOND

NUMBERS = r"/(?!run count|runs/(run|excluded)/)"  # all but the runs' names and exclusions
COEFFICIENTS = r"/(?!run count|runs/(run|excluded|Re|Pr|Sc|velocity)/)"  # the flow must stay as it was too
FIT = r"/(fit|transfer|predictions|runs/deviation_from_fit)"


@dataclass(frozen=True)
class Correction:
    """A wrong result of some releases. ``paths`` matches the values that changed, in the campaigns that it concerns.

    ``limit`` bounds the relative change of each run's Re, h, h_m, Nu and Sh. ``derived_limit`` bounds that of its
    other coefficients, of the fitted and predicted values, and of all standard uncertainties.
    """

    name: str
    why: str
    releases: tuple[str, ...]
    concerns: Callable[[GeneratedCampaign], bool]
    paths: str
    limit: float = inf
    derived_limit: float = 0.3

    def covers(self, path, change):
        if re.match(r"/runs/(Re|h|h_m|Nu|Sh)/", path) and change > self.limit:
            return False
        if re.match(r"/runs/(u_|Cf|St|j_)|.*/(value|u)$", path) and change > self.derived_limit:
            return False
        return re.match(self.paths, path) is not None


def has(feature):
    return lambda campaign: feature in campaign.features


def is_rig(method, shape=None):
    return lambda campaign: campaign.rig.method.startswith(method) and shape in (None, campaign.rig.shape)


def infers_surface_temperature(campaign):
    return is_rig("naphthalene")(campaign) and "surface_temperature" not in campaign.input_names


CORRECTIONS = [
    Correction(
        "enthalpy rise",
        "The duty of a heated tube is the rise in enthalpy, not c_p ΔT.",
        (FIRST,),
        is_rig("heated-tube"),
        COEFFICIENTS,
        limit=1e-4,
        derived_limit=0.01,
    ),
    Correction(
        "acceleration",
        "A part of the pressure drop along a tube accelerates the gas. It had been counted as friction.",
        (FIRST,),
        lambda campaign: "pressure_drop" in campaign.input_names,
        COEFFICIENTS,
        limit=0.02,
        derived_limit=0.7,
    ),
    Correction(
        "cooling curve",
        "The curve is fitted by the full heat balance. The simple exponential was biased by radiation and drift.",
        (FIRST,),
        is_rig("cooling-curve"),
        NUMBERS,
        limit=0.005,
    ),
    Correction(
        "scan of a sphere",
        "The mean is weighted by the width of each ring. It had been the plain mean along the scan.",
        (FIRST,),
        is_rig("naphthalene-depth", "sphere"),
        COEFFICIENTS,
        limit=0.06,
    ),
    Correction(
        "thermometer in the flow",
        "Friction warms the air thermometer as well as the surface. Only the surface's rise had been counted.",
        (FIRST,),
        infers_surface_temperature,
        COEFFICIENTS,
        limit=0.06,
        derived_limit=0.75,
    ),
    Correction(
        "psychrometer",
        "A wet bulb that is given as an input is read as psychrometric tables read it, by adiabatic saturation.",
        (FIRST,),
        lambda campaign: "wet_bulb_temperature" in campaign.input_names,
        COEFFICIENTS,
        limit=0.15,
        derived_limit=0.8,
    ),
    Correction(
        "logged temperature",
        "The uncertainty of a log's mean allows for slow noise, and a driving force is averaged over the whole run.",
        (FIRST,),
        has("logged temperature"),
        NUMBERS,
        limit=1e-3,
    ),
    Correction(
        "absolute residuals",
        "They are weighted at the curve. Weights taken from the readings pulled the curve low.",
        (FIRST,),
        lambda campaign: campaign.keys.get("fit") == {"residuals": "absolute"},
        FIT,
    ),
    Correction(
        "velocity in km/h",
        'A header such as "velocity, km/h" was not found, so there was no Re. Now that there is, the runs are fitted.',
        (FIRST,),
        lambda campaign: any(column.unit == "km/h" for column in campaign.columns),
        "/runs/in_fit",
    ),
    Correction(
        "logged mass loss",
        "A log of the mass lost so far gives its rise. Its mean was used, which halved h_m.",
        RELEASES,
        has("logged mass loss"),
        COEFFICIENTS,
        limit=0.55,
        derived_limit=0.8,
    ),
]
