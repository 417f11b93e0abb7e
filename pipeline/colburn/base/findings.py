"""Warnings and notes: what the user should know about an analysis that was not refused."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from colburn.base.wording import join_words, quoted

Severity = Literal["note", "warning"]

_MAX_NAMED_CURVES = 6

# For each code: when it is raised, and what to do. The manual and `colburn explain` print these texts.
CATALOGUE: dict[str, tuple[str, str]] = {
    "no-fit": (
        "No correlation could be fitted. The runs have no velocity or only one velocity, or there are too few runs "
        "for the free parameters.",
        "Add runs at other velocities, or fix the exponent `m` under `[fit]`.",
    ),
    "not-fitted": (
        "Some runs were left out of the fit, because their velocity is zero or their Re is outside `[fit] reynolds`.",
        "You do not need to do anything. These runs stay in the tables.",
    ),
    "n-held": (
        "The exponent n of Pr or Sc was fixed, not fitted.",
        "Report n as an assumed value. To fit it, vary Pr by a factor of 2 or more.",
    ),
    "exponents-differ": (
        "This says whether the exponents of the curves differ, at the 1 % significance level. It is a warning if they "
        "differ but were fitted as one common value.",
        "List an exponent under `[fit] common` only if the curves agree on it.",
    ),
    "stagnation-line": (
        "This gives the ratio of Nu or Sh at the front of a cylinder to the laminar solution for a stagnation line. "
        "It is a warning if the ratio is outside 0.85 to 1.6.",
        "Check the velocity, the losses and the zero of the angle.",
    ),
    "negative-resistance": (
        "A Wilson plot gives a negative value for the wall, fouling and other-side thermal resistance.",
        "Check that the other stream behaved as `[exchanger] other` states, and fit only runs of one flow regime.",
    ),
    "collinear": (
        "Two of Re, Pr and the factors change together, so the fit cannot separate their effects: the correlation "
        "coefficient of their logarithms is above 0.9. Or a Wilson plot cannot separate the thermal resistances.",
        "Add runs in which one of them changes and the other does not.",
    ),
    "outlier": (
        "A run lies far from the line through the other runs, at the 1 % significance level for the whole campaign. "
        "Or one depth in a scan lies far from the other depths.",
        "Check the readings of that run. Exclude it only if you find a reason.",
    ),
    "curvature": (
        "The runs follow a curve, not a straight line, on log axes. The test is at the 1 % significance level and "
        "allows for systematic errors. It is only a note if the curvature is much smaller than the uncertainty.",
        "Check the causes that the message names. For each cause it gives the value that would remove the curvature.",
    ),
    "sheets-differ": (
        "The runs of different sheets lie on different lines, at the 1 % significance level. Their scatter and any "
        "stated `per_sheet` uncertainty do not explain the difference.",
        "State `per_sheet` for the input that changes between sheets, and cover the whole velocity range in each "
        "sheet.",
    ),
    "exponent-implausible": (
        "The interval of the exponent m or n lies outside the range that is plausible for the shape.",
        "Look for a heat loss or a wrong calibration of the velocity.",
    ),
    "far-from-reference": (
        "The runs differ from the reference correlation by more than 3 combined standard uncertainties.",
        "Check the area, the units and the losses, or explain the difference.",
    ),
    "outside-analogy-range": (
        "Pr or Sc is outside the range in which the analogy is valid, or a friction analogy is applied to laminar "
        "flow.",
        "Treat the transferred values as rough estimates.",
    ),
    "analogy-error": (
        "Theory gives a different exponent of Pr and Sc from the one that the analogy uses, so the transferred values "
        "are biased. It is a warning if the bias is 10 % or more.",
        "Set `[transfer] n`, or report the correction that the message gives.",
    ),
    "assumption": (
        "An effect that the data reduction neglects could bias a run by more than 2 %, and by more than the run's "
        "uncertainty.",
        "Apply the remedy that the message gives. Often it is to state one more input.",
    ),
    "form-drag": (
        "Friction was measured on a custom shape, so it may include form drag. The analogies apply to skin friction "
        "only.",
        "Make sure that only skin friction was measured.",
    ),
    "wall-condition": (
        "A wall with a uniform heat flux is used in place of an isothermal wall. Or the wall is stated to be "
        "isothermal, but its temperature varies.",
        "Check the key `wall`. Expect a bias in laminar flow.",
    ),
    "extrapolation": (
        "A prediction or a baseline is used outside the tested range of Re, or more than 10 % outside the tested "
        "range of Pr, Sc or a factor.",
        "Add runs at those conditions. The stated uncertainty does not include an error in the form of the "
        "correlation.",
    ),
    "uncertainty-missing": (
        "An input has neither `accuracy` nor `systematic`, so its calibration is treated as exact. Or a sheet of "
        "reduced runs has a column of uncertainties, such as `u_Nu`, that is not used.",
        "State `accuracy` or `systematic` for that input. The key `random` does not cover calibration.",
    ),
    "nonlinear": (
        "The Monte Carlo simulation disagrees with the linear propagation of uncertainty.",
        "Report the simulated interval, and reduce the largest uncertainty.",
    ),
    "mixed-convection": (
        "Gr/Re² is above 0.1, so natural convection is not negligible beside forced convection.",
        "Use a higher velocity or a smaller temperature difference, or leave these runs out of the fit.",
    ),
    "large-correction": (
        "The correction for radiation, conduction loss, idle loss or blockage is above 10 %.",
        "Reduce that effect, or measure it and state its uncertainty.",
    ),
    "energy-balance": (
        "The heater power and the enthalpy rise of the fluid differ by more than 10 %, or the duties of the two "
        "streams of a heat exchanger do.",
        "Insulate the rig, mix the fluid before the outlet sensor, and check the flow meter.",
    ),
    "mass-balance": (
        "The mass loss from weighing and that from the depth scan differ by more than 5 %, and by more than their "
        "uncertainty. It is a note if they agree.",
        "Look for mass lost from the edges, and check the density of the solid.",
    ),
    "acceleration": (
        "More than 5 % of a tube's pressure drop accelerates the fluid as its density changes. That part has been "
        "subtracted.",
        "For a more certain Cf, measure it without heating and at a lower velocity.",
    ),
    "small-signal": (
        "The uncertainty of a temperature difference, a mass loss or a depth is more than 5 % of its value.",
        "Increase the temperature difference or the duration of the run, by the factor that the message gives.",
    ),
    "not-steady": (
        "A logged channel drifts by more than 0.1 K or 0.5 % within its averaging window. Or rows were recorded "
        "before the body reached steady state.",
        "Wait longer for steady state. To use only the steady readings, set `[log] window` or `[sheet] repeats`.",
    ),
    "several-levels": (
        "A log has a second steady period, which is higher or longer than the averaging window that Colburn chose.",
        "Set `[log] window` to the period that you want.",
    ),
    "log-gap": (
        "A logged channel, or the time column of a log, has empty cells. They are samples that were not taken, and the "
        "other samples are used.",
        "You do not need to do anything if the channel is logged less often than the others.",
    ),
    "short-log": (
        "A log is too short to show how slowly its noise varies, so its mean may be less certain than stated.",
        "Record a longer log.",
    ),
    "bad-channel": (
        "One of several thermocouples has an open circuit or jumps, and is left out of the mean. Or it reads far from "
        "two others, and is kept.",
        "Repair the thermocouple, or remove it from the list of columns or channels.",
    ),
    "biot": (
        "The Biot number Bi is above 0.1, or above 0.05 across a fin, so the temperature inside the body is not "
        "uniform. It is a note if Bi could not be checked.",
        "Use a smaller body, or one with a higher thermal conductivity.",
    ),
    "not-exponential": (
        "A cooling curve is not exponential: h differs by more than 10 % between thirds of the curve, or the log "
        "deviates from the fit by 5 %, beyond the noise. Or a fin's temperatures deviate from its profile by 3 %.",
        "Check the air temperature and the sensors. To fit only a part of the curve, set `[log] window`.",
    ),
    "not-levelled": (
        "A depth scan has no rim points, or has them along one side only, so it could not be fully levelled.",
        "Scan the rim on all sides, and mark those points in a column `rim`.",
    ),
    "property-range": (
        "A property model or a constant property is used outside the temperatures for which it is valid.",
        "Give a better value under `[properties]`.",
    ),
    "unusual-value": (
        "The readings are possible, but their size suggests that they are in a different unit.",
        "Check the unit.",
    ),
    "unit-differs": (
        "The key `unit` in the campaign file overrides a different unit in the column's header.",
        "Correct the one that is wrong, so that they agree.",
    ),
    "assumed": (
        "Colburn had to assume something. For example, it used a default for an input, or it chose one of two ways to "
        "read the sheet, or a log does not match its run.",
        "Check the assumption that the message names. If it is wrong, state the input in the campaign file.",
    ),
    "ambiguous-name": (
        "One name has two meanings. For example, a column that is a factor or a group was also taken as an input, "
        "because its header is a usual name of that input.",
        "Say which is meant, in the way that the message gives.",
    ),
    "ambiguous-exclusion": (
        "A number under `[exclude]` counts the runs through several sheets or logs. If one is added, the same number "
        "may leave out another run.",
        "Check that the message names the right run, and write its stable name in place of the number.",
    ),
    "calibration-due": (
        "The test date is after the date on which an instrument was due for calibration, or a date cannot be read. "
        "It is a note if the calibration was not checked.",
        "Have the instrument's calibration checked. Write dates as year-month-day, such as 2026-03-04.",
    ),
    "out-of-date": (
        "A prediction or a comparison used a stored result that is out of date. Since the campaign was last run, its "
        "file, a sheet, a log or Colburn itself has changed, or the campaign was renamed or deleted.",
        "Run the campaign again, and then repeat the prediction or the comparison.",
    ),
    "file-not-read": (
        "A file lies beside the sheets or logs that a glob matches, but has another suffix, so it is not read. It is a "
        "warning if its name or its header is like theirs.",
        "Add the file to `data` or to `[log] file`, or move it to another folder.",
    ),
    "hidden-rows": (
        "A workbook has hidden rows, and they were read as data.",
        "Exclude those runs with a reason, or unhide the rows.",
    ),
    "duplicate-runs": (
        "Two sheets hold the same readings, or rows were pasted twice in one sheet, so those runs count twice.",
        "Remove the copied sheet from the folder or from the key `data`. Delete or exclude the copied rows.",
    ),
    "implausible": (
        "h, h_m or Nu is far outside the range that is plausible for this fluid and Re, on any shape.",
        "Check the inputs that the message names, and their units.",
    ),
    "rows-skipped": (
        "Some rows within or below the table were not read as data.",
        "Check that none of these rows is a run.",
    ),
}


@dataclass(frozen=True)
class Finding:
    """A warning or a note about an analysis.

    Attributes
    ----------
    code : str
        The kind of warning or note, such as "outlier". ``colburn explain`` describes each code.
    severity : {"warning", "note"}
        A warning needs the user's attention. A note is for information.
    message : str
        The statement and then the remedy, after the name of the prediction or the curves concerned.
    statement : str
        What was detected, and how it affects the result.
    remedy : str
        What to do about it. It is empty if there is nothing to do.
    runs : list of str
        The names of the runs concerned. It is empty if the message is about the whole campaign.
    curves : list of str
        The names of the curves concerned. It is empty unless the message is about the fit of particular curves.
    prediction : str or None
        The name of the prediction concerned, if there is one.
    topic : tuple of str
        What the statement is about, apart from its numbers. Findings with the same code, severity and topic say the
        same thing with other numbers. It may be empty, and results.json does not store it.

    Raises
    ------
    KeyError
        If the code is not one of Colburn's codes.
    """

    code: str
    severity: Severity
    message: str = field(init=False, repr=False)
    statement: str
    remedy: str = ""
    _: KW_ONLY
    runs: Sequence[str] = ()
    curves: Sequence[str] = ()
    prediction: str | None = None
    topic: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        if self.code not in CATALOGUE:
            raise KeyError(f"{self.code} is not in the catalogue of findings")
        object.__setattr__(self, "runs", list(self.runs))
        object.__setattr__(self, "curves", list(self.curves))
        object.__setattr__(self, "message", self._compose_message())

    def _compose_message(self) -> str:
        sentences = f"{self.statement} {self.remedy}".rstrip()
        if self.prediction is not None:
            return f"Prediction {quoted(self.prediction)}: {sentences}"
        if not self.curves:
            return sentences
        noun = "Curves" if len(self.curves) > 1 else "Curve"
        names = join_words([quoted(name) for name in self.curves], max_items=_MAX_NAMED_CURVES)
        return f"{noun} {names}: {sentences}"

    @property
    def text(self) -> str:
        """Return the message, followed by the names of the runs concerned.

        Returns
        -------
        str
            The text that the terminal and the report show.
        """
        if not self.runs:
            return self.message
        if len(self.runs) == 1:
            return f"{self.message} (Run {self.runs[0]}.)"
        return f"{self.message} (Runs {join_words(self.runs)}.)"

    def __str__(self) -> str:
        return f"{self.severity} [{self.code}] {self.text}"

    def to_dict(self) -> dict[str, Any]:
        """Return the warning or note as results.json stores it.

        Returns
        -------
        dict
            The keys are "code", "severity", "runs", "message", "statement", "remedy", "curves" and "prediction".
        """
        return {
            "code": self.code,
            "severity": self.severity,
            "runs": list(self.runs),
            "message": self.message,
            "statement": self.statement,
            "remedy": self.remedy,
            "curves": list(self.curves),
            "prediction": self.prediction,
        }
