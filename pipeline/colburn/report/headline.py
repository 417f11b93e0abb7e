"""What the lab's overview is told of a campaign."""

from colburn.base.stored_summary import Caution, Headline, Line
from colburn.report.equations import equation
from colburn.report.summary import validity
from colburn.results.record import Stages


def headline_of(stages: Stages) -> Headline:
    lines = []
    for curve in stages.curves:
        if curve.fit:
            law = equation(curve.fit)
            lines.append(Line(name=curve.name, text=law.text, notation=law.notation, validity=validity(curve.fit)))
    warnings = [Caution(code=found.code, text=found.text) for found in stages.findings if found.severity == "warning"]
    return Headline(title=stages.title, simulated=stages.simulated, lines=lines, warnings=warnings)
