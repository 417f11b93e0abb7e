"""Tables of fitted curves and of their ratios to a baseline, which are used on the first page and in later chapters."""

from collections.abc import Iterator, Mapping

from colburn.base.wording import format_number
from colburn.compare.baseline import Enhancement
from colburn.fit.correlation import Correlation
from colburn.fit.curves import Curve
from colburn.fit.fitted_correlation import Fit
from colburn.report.common_blocks import MAX_TABLE_ROWS, estimate_cells
from colburn.report.document import Block, Cell, Math, Table, Verbatim
from colburn.report.equations import factor_exponent_symbols
from colburn.report.quantity_cells import quantity_heading
from colburn.report.text_summary import validity_range
from colburn.results.priority import curves_by_priority
from colburn.results.record import AnalysisRecord
from colburn.uncertainty.quantity import Estimate


def parameter_estimates(correlation: Correlation | None) -> dict[str, Estimate]:
    """Return the parameters that a correlation has, by the names that the report gives them."""
    if correlation is None:
        return {}
    estimates = {"C": correlation.C, "m": correlation.m}
    if correlation.has_n:
        estimates["n"] = correlation.n
    for factor, exponent in correlation.factors.items():
        estimates[_exponent_label(correlation, factor)] = exponent
    return {name: estimate for name, estimate in estimates.items() if estimate}


def describe_transfer(record: AnalysisRecord) -> str:
    """Return a phrase such as "to heat transfer in air, by the Chilton-Colburn analogy"."""
    return f"to {record.analogy.target}, by {record.analogy.title}"


def curves_to_list(record: AnalysisRecord, limit: int, count_if_over: int) -> tuple[list[Curve[Fit | None]], str]:
    """Return the curves to put in a table, and a sentence to add to its caption.

    Up to ``limit`` curves are all listed, and the sentence is empty. If there are more, only the ``count_if_over``
    curves with the highest priority are listed.
    """
    if len(record.curves) <= limit:
        return record.curves, ""
    curves = [record.curves[index] for index in curves_by_priority(record, count_if_over)]
    note = f" These {count_if_over} of the {len(record.curves):,} should be checked first; all are in results.xlsx."
    return curves, note


def curve_table(correlations: Mapping[str, Correlation | None], caption: str) -> Table:
    """Return a table of the parameters and the range of validity of each curve. The keys are the curves' names."""
    symbols: dict[str, str] = {}  # the heading of each parameter's column
    for correlation in correlations.values():
        if correlation:
            symbols |= _parameter_symbols(correlation)

    rows: list[list[Cell]] = []
    for curve, correlation in correlations.items():
        cells: list[Cell] = [Verbatim(curve)]
        estimates = parameter_estimates(correlation)
        for parameter in symbols:
            value, _ = _cells_or_dashes(estimates.get(parameter))
            cells.append(value)
        if correlation:
            cells.append(validity_range(correlation))
        else:
            cells.append("no correlation")
        rows.append(cells)
    header = [Math(symbol) for symbol in symbols.values()]
    return Table(["Curve", *header, "Valid for"], rows, "l" + "r" * len(header) + "w", caption)


def _parameter_symbols(correlation: Correlation) -> dict[str, str]:
    """Return the symbol of each parameter that a correlation has. C, m and n are their own symbols."""
    factor_symbols = {
        _exponent_label(correlation, name): symbol for name, symbol in factor_exponent_symbols(correlation).items()
    }
    return {name: factor_symbols.get(name, name) for name in parameter_estimates(correlation)}


def _exponent_label(correlation: Correlation, factor: str) -> str:
    return f"exponent of {correlation.factor_label(factor)}"


def baseline_ratio_table(
    record: AnalysisRecord, *, middle_only: bool = False, max_rows: int = MAX_TABLE_ROWS
) -> Iterator[Block]:
    """Yield a table of each curve's ratios to the baseline, at its lowest, middle and highest Re, if there are any."""
    if record.baseline is None:
        return
    points: list[tuple[str, Enhancement]] = []
    for curve, enhancements in record.baseline.curve_ratios.items():
        if middle_only:
            enhancements = enhancements[1:2]
        points += [(curve, enhancement) for enhancement in enhancements]
    if not points:
        return

    headings: dict[str, Cell] = {}
    for _, enhancement in points:
        for name in enhancement.ratios:
            if name not in headings:
                headings[name] = quantity_heading(record.quantities[name], record.units)
    header: list[Cell] = ["Curve", record.abscissa]
    for heading in headings.values():
        header += [heading, "95 % interval"]

    rows = []
    for curve, enhancement in points[:max_rows]:
        cells = [Verbatim(curve or "fit"), format_number(enhancement.reynolds)]
        for name in headings:
            cells += _cells_or_dashes(enhancement.ratios.get(name))
        rows.append(cells)

    caption = f"Ratios to the baseline, {record.baseline.title}, at equal {record.abscissa}."
    if len(points) > max_rows:
        caption += f" These are the first {max_rows} of {len(points):,}; all are in results.json."
    yield Table(header, rows, "l".ljust(len(header), "r"), caption)


def _cells_or_dashes(estimate: Estimate | None) -> list[str]:
    if estimate is None:
        return ["–", "–"]
    return estimate_cells(estimate)
