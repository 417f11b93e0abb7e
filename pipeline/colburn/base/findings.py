"""What a careful experimenter would want to know, short of a refusal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from colburn.base.wording import join_words

Severity = Literal["note", "warning"]

# For each code: when it is raised, and what to do. docs/findings.md is generated from this.
CATALOGUE: dict[str, tuple[str, str]] = {
    "no-fit": (
        "There is no speed, or only one, or there are too few runs for the free parameters.",
        "Add runs at other speeds, or hold `m`.",
    ),
    "not-fitted": (
        "Some runs are at zero speed, or outside `[fit] reynolds`.",
        "You need do nothing. They stay in the tables.",
    ),
    "n-held": ("The exponent of Pr or Sc was not fitted.", "Quote n as assumed, or vary Pr by a factor of 2 or more."),
    "exponents-differ": (
        "Says whether the curves' exponents differ at the 1 % level. A warning if they do, and are held in common.",
        "Share an exponent with `[fit] common` only where they agree.",
    ),
    "stagnation-line": (
        "Gives the front of a cylinder over the laminar solution. A warning outside 0.85 to 1.6.",
        "Check the speed, the losses and the zero of the angle.",
    ),
    "negative-resistance": (
        "A Wilson plot gives a resistance below zero.",
        "Check that the other side was held as stated, and fit only runs of one flow regime.",
    ),
    "collinear": (
        "The logarithms of Re, Pr or a factor correlate beyond 0.9, or a Wilson plot cannot separate the resistances.",
        "Add runs that change one without the other.",
    ),
    "outlier": (
        "A run is off the line of the others, at the 1 % level for the campaign; or one depth in a scan is wild.",
        "Check its readings; exclude it only for a reason.",
    ),
    "curvature": (
        "The runs bend, at the 1 % level, shared errors allowed for. A note if the bend is far below the error bar.",
        "Check the causes that the message names; each comes with the value that would straighten the runs.",
    ),
    "sheets-differ": (
        "The sheets lie on different lines, at the 1 % level, beyond their scatter and any `per_sheet`.",
        "State `per_sheet` on the input that changes, and give each sheet the whole range of speeds.",
    ),
    "exponent-implausible": (
        "The interval of m or n lies outside what the shape allows.",
        "Look for a heat loss or a wrong speed calibration.",
    ),
    "far-from-reference": (
        "Runs differ from the reference by over 3 combined standard uncertainties.",
        "Check area, units and losses, or explain the difference.",
    ),
    "outside-analogy-range": (
        "Pr or Sc is outside the analogy's range, or a friction analogy meets laminar flow.",
        "Treat the transferred values as rough.",
    ),
    "analogy-error": (
        "Theory puts the exponent elsewhere than the transfer does. A warning from 10 %.",
        "Set `[transfer] n`, or quote the shift.",
    ),
    "assumption": (
        "Something that the reduction neglects could bias a run by more than 2 %, and more than its uncertainty.",
        "Apply the cure that the message gives; often it is to state one more input.",
    ),
    "form-drag": (
        "Friction was measured on a custom shape, so it may include form drag.",
        "Make sure that only skin friction was measured.",
    ),
    "wall-condition": (
        "A uniform-flux wall stands in for an isothermal one, or a wall called isothermal is not.",
        "Check `wall`; expect a bias in laminar flow.",
    ),
    "extrapolation": (
        "A prediction or a baseline is used outside the tested Re, or 10 % outside the tested Pr, Sc or factors.",
        "Test there; the interval does not cover the model's form.",
    ),
    "uncertainty-missing": (
        "An input has no `accuracy` or `systematic`, so its calibration counts as exact.",
        "Add one; `random` does not cover it.",
    ),
    "nonlinear": (
        "The Monte Carlo result disagrees with the linear one.",
        "Quote the simulated interval, and reduce the largest error.",
    ),
    "mixed-convection": ("Gr/Re² is above 0.1.", "Run faster or cooler, or leave these runs out of the fit."),
    "large-correction": (
        "Radiation, conduction loss, idle loss or blockage is above 10 %.",
        "Reduce it, or measure it and state its uncertainty.",
    ),
    "energy-balance": (
        "Heater power and enthalpy rise, or an exchanger's two duties, differ by over 10 %.",
        "Insulate, mix the outlet, check the flow meter.",
    ),
    "mass-balance": (
        "Weighing and depth scan differ by over 5 %, beyond their uncertainty. A note if they agree.",
        "Look for loss from edges, and check the solid's density.",
    ),
    "acceleration": (
        "Over 5 % of a tube's pressure drop goes to the change in density, and has been taken off.",
        "For a surer Cf, measure it unheated and at a lower speed.",
    ),
    "small-signal": (
        "A temperature difference, mass loss or depth is uncertain by over 5 %.",
        "Run hotter or longer, by the factor given.",
    ),
    "not-steady": (
        "A channel drifts across its window by over 0.1 K or 0.5 %, or rows were taken while the body still warmed.",
        "Wait longer; set `[log] window`, or `[sheet] repeats`.",
    ),
    "several-levels": (
        "A log has another settled stretch, higher or longer than the window found.",
        "Set `[log] window`.",
    ),
    "short-log": ("A log is too short to show how slow its noise is.", "Log for longer."),
    "bad-channel": (
        "One of several thermocouples is open or jumps, and is left out; or it reads far from two others, and is kept.",
        "Repair it, or take it off the list.",
    ),
    "biot": (
        "Bi is above 0.1, or above 0.05 across a fin. A note if it could not be checked.",
        "Use a smaller or better-conducting body.",
    ),
    "not-exponential": (
        "h differs by over 10 % between thirds of the curve, or the log leaves the fit by 5 %, beyond the "
        "noise. A fin's temperatures leave its profile by 3 %.",
        "Check the air temperature and the sensors; set `[log] window`.",
    ),
    "not-levelled": ("A depth scan has no rim points.", "Scan the rim too, and mark it in `rim`."),
    "property-range": (
        "A property model or constant is used away from its temperatures.",
        "Give a better value under `[properties]`.",
    ),
    "unusual-value": ("The readings are possible, but look like another unit's.", "Check the unit."),
    "unit-differs": ("`unit` in the campaign overrides a different unit in the header.", "Make them agree."),
    "assumed": (
        "A default stands in for an input, one of two readings of the sheet was chosen, or a log does not fit its run.",
        "State the input.",
    ),
    "calibration-due": (
        "The test is dated after an instrument's due date, or a date cannot be read. A note if it was not checked.",
        "Have the instrument checked; write dates as 2026-03-04.",
    ),
    "hidden-rows": ("Rows that are hidden in a workbook were read.", "Exclude them with a reason, or show them again."),
    "duplicate-runs": (
        "Two sheets hold the same readings, so that they count twice.",
        "Take the copy out of the folder, or out of `data`.",
    ),
    "implausible": (
        "h, h_m or Nu is far outside what the fluid and Re allow on any shape.",
        "Check the inputs that the message names, and their units.",
    ),
    "rows-skipped": ("Rows within or below the table were not read as data.", "Check that none is a run."),
}


@dataclass(frozen=True)
class Finding:
    """A code, a sentence that says what to do, and the runs concerned (none if it is about all of them)."""

    code: str
    severity: Severity
    message: str
    runs: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.code not in CATALOGUE:
            raise KeyError(f"{self.code} is not in the catalogue of findings")
        object.__setattr__(self, "runs", list(self.runs))

    @property
    def text(self) -> str:
        """The message, with the runs named."""
        if not self.runs:
            return self.message
        return f"{self.message} ({'Run' if len(self.runs) == 1 else 'Runs'} {join_words(self.runs)}.)"

    def __str__(self) -> str:
        return f"{self.severity} [{self.code}] {self.text}"

    def to_dict(self) -> dict[str, Any]:
        return {"code": self.code, "severity": self.severity, "runs": list(self.runs), "message": self.message}
