"""The reduced method: runs that are already given as dimensionless groups.

Re, Pr, Sc, Nu, Sh and the Fanning friction factor C_f are used as they are. The other groups are converted:

    Nu = j_H Re Pr^(1/3)
    Sh = j_m Re Sc^(1/3)
    C_f = f_D/4, with f_D the Darcy friction factor

No shared step is needed, and no fluid property.
"""

import numpy as np

from colburn.ingest.requirements import Input, Requirement, require
from colburn.reduce import geometry
from colburn.reduce.calculation import Calculation, Rig
from colburn.reduce.checks import Checks
from colburn.reduce.draft_hints import (
    DraftHints,
    FileEvidence,
    Hint,
)
from colburn.reduce.method import Method
from colburn.reduce.uncertainty_columns import flag_unused_uncertainties

REYNOLDS = Input(
    name="reynolds",
    label="Reynolds number",
    unit="",
    symbol="Re",
    help="Reynolds number.",
    aliases=("Re", "reynolds number", "Re_D", "Re_L"),
    may_equal_low=True,
)
PRANDTL = Input(
    name="prandtl",
    label="Prandtl number",
    unit="",
    symbol="Pr",
    help="Prandtl number.",
    aliases=("Pr", "prandtl number"),
    high=1e9,
)
SCHMIDT = Input(
    name="schmidt",
    label="Schmidt number",
    unit="",
    symbol="Sc",
    help="Schmidt number.",
    aliases=("Sc", "schmidt number"),
    high=1e9,
)
NUSSELT = Input(
    name="nusselt",
    label="Nusselt number",
    unit="",
    symbol="Nu",
    help="Nusselt number.",
    aliases=("Nu", "nusselt number", "Nu_D", "Nu_L"),
)
SHERWOOD = Input(
    name="sherwood",
    label="Sherwood number",
    unit="",
    symbol="Sh",
    help="Sherwood number.",
    aliases=("Sh", "sherwood number", "Sh_D", "Sh_L"),
)
J_HEAT = Input(
    name="j_heat",
    unit="",
    symbol="j_H",
    help="Colburn j factor for heat transfer, St Pr^(2/3).",
    aliases=("jH",),
    high=1e6,
)
J_MASS = Input(
    name="j_mass",
    unit="",
    symbol="j_m",
    help="Colburn j factor for mass transfer, St_m Sc^(2/3).",
    aliases=("jm", "jD"),
    high=1e6,
)
DARCY_FACTOR = Input(
    name="darcy_factor",
    unit="",
    symbol="f_D",
    help="Darcy friction factor, which equals 4 Cf.",
    aliases=("darcy", "f_Darcy", "fD", "darcy friction factor"),
    high=1e6,
)
FANNING_FACTOR = Input(
    name="fanning_factor",
    unit="",
    symbol="C_f",
    help="Fanning friction factor, which equals Cf.",
    aliases=("fanning", "f_Fanning", "Cf", "fanning friction factor"),
    high=1e6,
)

# The results that are an input unchanged.
_INPUT_OF_RESULT = {"Re": REYNOLDS, "Pr": PRANDTL, "Sc": SCHMIDT, "Nu": NUSSELT, "Sh": SHERWOOD, "Cf": FANNING_FACTOR}


def requirements(rig: Rig) -> list[Requirement]:
    """Require Re, and with it heat or mass transfer, or friction, or both."""
    transfer = [(NUSSELT, PRANDTL), (SHERWOOD, SCHMIDT), (J_HEAT, PRANDTL), (J_MASS, SCHMIDT)]
    friction: list[tuple[Input, ...]] = []
    for factor in (DARCY_FACTOR, FANNING_FACTOR):
        friction += [(factor, PRANDTL), (factor, SCHMIDT), (factor,)]
    transfer_and_friction = []
    for groups in transfer:
        transfer_and_friction += [(*groups, DARCY_FACTOR), (*groups, FANNING_FACTOR)]
    return [
        require(REYNOLDS),
        require(*transfer, *friction, *transfer_and_friction, exclusive=True),
        *geometry.dimension_requirements(rig.shape),
    ]


def compute(work: Calculation) -> None:
    for result, spec in _INPUT_OF_RESULT.items():
        if spec.name in work:
            work.symbol_step(result, spec.symbol, work[spec.name])
    if "j_heat" in work:
        work.step("Nu", "Nu = j_H Re Pr^{1/3}", work["j_heat"] * work["Re"] * np.cbrt(work["Pr"]))
    if "j_mass" in work:
        work.step("Sh", "Sh = j_m Re Sc^{1/3}", work["j_mass"] * work["Re"] * np.cbrt(work["Sc"]))
    if "darcy_factor" in work:
        work.step("Cf", "C_f = {f_D}/{4}", work["darcy_factor"] / 4)


def check(checks: Checks) -> None:
    work = checks.rows
    if "nusselt" not in work and "sherwood" not in work:
        checks.require(work["Re"] != 0, ["reynolds"], "a j factor or friction factor is not defined at zero velocity.")


def _weigh_evidence(evidence: FileEvidence) -> list[Hint]:
    if evidence.has(REYNOLDS.name) and (label := evidence.unitless_column("friction")):
        return [Hint(1.5, f"{label} looks like a friction factor")]
    return []


METHOD = Method(
    name="reduced",
    summary="The runs were reduced elsewhere, and are given as dimensionless groups.",
    requirements=requirements,
    compute=compute,
    check=check,
    prepare=flag_unused_uncertainties,
    draft=DraftHints(
        weigh_evidence=_weigh_evidence, results_input=REYNOLDS.name, usual_shape="custom", needs_shape=False
    ),
)
