"""Runs that are already dimensionless."""

import numpy as np

from colburn.ingest.requirements import Input, Requirement, require
from colburn.reduce import geometry
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.method import Method

REYNOLDS = Input(
    name="reynolds",
    unit="",
    symbol="Re",
    help="Reynolds number.",
    aliases=("Re", "reynolds number", "Re_D", "Re_L"),
    may_equal_low=True,
)
PRANDTL = Input(
    name="prandtl", unit="", symbol="Pr", help="Prandtl number.", aliases=("Pr", "prandtl number"), high=1e9
)
SCHMIDT = Input(
    name="schmidt", unit="", symbol="Sc", help="Schmidt number.", aliases=("Sc", "schmidt number"), high=1e9
)
NUSSELT = Input(
    name="nusselt", unit="", symbol="Nu", help="Nusselt number.", aliases=("Nu", "nusselt number", "Nu_D", "Nu_L")
)
SHERWOOD = Input(
    name="sherwood", unit="", symbol="Sh", help="Sherwood number.", aliases=("Sh", "sherwood number", "Sh_D", "Sh_L")
)
J_HEAT = Input(name="j_heat", unit="", symbol="j_H", help="Colburn's factor St Pr^(2/3).", aliases=("jH",), high=1e6)
J_MASS = Input(
    name="j_mass", unit="", symbol="j_m", help="Colburn's factor St_m Sc^(2/3).", aliases=("jm", "jD"), high=1e6
)
DARCY = Input(
    name="darcy_factor",
    unit="",
    symbol="f_D",
    help="Darcy friction factor, 4 Cf.",
    aliases=("darcy", "f_Darcy", "fD", "darcy friction factor"),
    high=1e6,
)
FANNING = Input(
    name="fanning_factor",
    unit="",
    symbol="C_f",
    help="Fanning friction factor, Cf.",
    aliases=("fanning", "f_Fanning", "Cf", "fanning friction factor"),
    high=1e6,
)


def needs(rig: Rig) -> list[Requirement]:
    friction = [(factor, *target) for factor in (DARCY, FANNING) for target in ((PRANDTL,), (SCHMIDT,), ())]
    transfer = (NUSSELT, PRANDTL), (SHERWOOD, SCHMIDT), (J_HEAT, PRANDTL), (J_MASS, SCHMIDT)
    both = [(*way, factor) for way in transfer for factor in (DARCY, FANNING)]
    measured = require(*transfer, *friction, *both, exclusive=True)
    return [require(REYNOLDS), measured, *geometry.dimensions(rig.shape)]


def compute(work: Calculation) -> None:
    for item, name in (
        (REYNOLDS, "Re"),
        (PRANDTL, "Pr"),
        (SCHMIDT, "Sc"),
        (NUSSELT, "Nu"),
        (SHERWOOD, "Sh"),
        (FANNING, "Cf"),
    ):
        if item.name in work:
            work.step(name, item.symbol, work[item.name])
    if "j_heat" in work:
        work.step("Nu", "Nu = j_H Re Pr^{1/3}", work["j_heat"] * work["Re"] * np.cbrt(work["Pr"]))
    if "j_mass" in work:
        work.step("Sh", "Sh = j_m Re Sc^{1/3}", work["j_mass"] * work["Re"] * np.cbrt(work["Sc"]))
    if "darcy_factor" in work:
        work.step("Cf", "C_f = {f_D}/{4}", work["darcy_factor"] / 4)


def check(checks: Checks) -> None:
    if not ("nusselt" in checks.rows or "sherwood" in checks.rows):
        checks.require(
            checks.rows["Re"] != 0, ["reynolds"], "a j factor or friction factor has no meaning at zero speed."
        )


METHOD = Method(
    name="reduced",
    summary="The runs were reduced elsewhere, and are given as dimensionless groups.",
    requirements=needs,
    compute=compute,
    check=check,
)
