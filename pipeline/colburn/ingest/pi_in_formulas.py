"""The check that the constant pi in a formula was not meant as the user's own column or helper of that name."""

from collections.abc import Mapping

import numpy as np

from colburn.base.findings import Finding
from colburn.base.wording import quoted
from colburn.campaign.keys import InputEntry
from colburn.ingest.column_matching import column_entry, has_exact_name
from colburn.ingest.input_plan import PlanBuilder
from colburn.sheets.table import Column

_IF_CONSTANT = "If the constant is meant, write 3.14159265 in the formula."
_ROUNDED_PI_TOLERANCE = 1e-3  # relative; it admits 3.14


def check_pi(builder: PlanBuilder, listed: Mapping[str, InputEntry]) -> None:
    """Warn of each formula in which pi has two meanings. Refuse it where the constant can hardly be meant."""
    plan = builder.plan
    columns = _columns_called_pi(builder)
    if "pi" in listed:
        other_meaning = "the input called pi"
        rename = "To use that input, rename it, and write the new name in the formula."
    elif columns:
        other_meaning = f"the column {quoted(columns[0].label)}"
        rename = (
            f"To use the column, rename it with  {column_entry('my_pi', columns[0], builder.tables)}  "
            "under [inputs], and write that name in the formula."
        )
    else:
        return
    is_unused_entry = "pi" in listed and "pi" not in plan.entries
    is_renamed = "pi" not in listed and "pi" not in plan.entries and set(columns) <= set(plan.used_columns())
    for name, formula in plan.formulas.items():
        if not formula.uses_pi:
            continue
        if formula.subtracts_pi or is_unused_entry:
            builder.refuse(
                name, f"in a formula pi is the constant 3.14159, not {other_meaning}. {rename} {_IF_CONSTANT}"
            )
            builder.refused.add("pi")
        elif not is_renamed:
            statement = (
                f"In the formula for {name}, pi is the constant 3.14159, not {other_meaning}. If that was meant, the "
                "results are wrong."
            )
            plan.findings.append(Finding("ambiguous-name", "warning", statement, f"{rename} {_IF_CONSTANT}"))


def _columns_called_pi(builder: PlanBuilder) -> list[Column]:
    """Return the columns that are called pi, apart from any that holds the constant."""
    columns = []
    for table in builder.tables:
        for column in table.matching_columns("pi"):
            if not has_exact_name(column, "pi") and column.header.name.lower() != "pi":
                continue  # such as p_i
            holds_constant = np.allclose(column.numbers.values, np.pi, rtol=_ROUNDED_PI_TOLERANCE)
            if not holds_constant and column not in builder.ignored_columns:
                columns.append(column)
    return columns
