"""What the record keeps of a scan: its points, their weights, and the local results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colburn.base.arrays import Array, Mask
from colburn.base.quantities import QUANTITIES, Quantity
from colburn.compare.literature import ReferenceComparison
from colburn.compare.stagnation import StagnationComparison
from colburn.physics.transfer_modes import HEAT, TransferMode
from colburn.reduce.reduction import Reduced
from colburn.reduce.scans import FittedProfile, Scan
from colburn.results.result_table import ResultTable
from colburn.transfer.by_analogy import TransferResults
from colburn.uncertainty.propagation import Values, propagate
from colburn.uncertainty.quantity import Uncertain, all_linearised

_POINT_RESULTS = ("Re", "Re_x", "Cf", "h", "h_m", "Nu", "Nu_x", "Sh", "Sh_x")


@dataclass(frozen=True, eq=False, kw_only=True)
class RecordedScan:
    """The points of all the runs. Every array has one value for each point."""

    points: Scan
    mode: TransferMode
    results: dict[str, Uncertain]  # measured and transferred; Re, Nu and Sh are based on the characteristic length
    method_results: dict[str, Quantity]  # for each of the method's own among those, the quantity of its column
    valid: Mask  # the points that are in the mean of a valid run
    fitted_profile: FittedProfile | None  # if one coefficient was fitted to all the points of a run
    from_leading_edge: bool  # whether local Re, Nu and Sh are usually based on the distance from a leading edge
    mean_is_weighted: bool  # whether a run's h is the mean heat flux over the mean temperature difference
    mean_is_extrapolated: bool  # whether it is for the whole surface, and not only for the scanned part
    reference: Array | None  # the local value of the published correlation
    stagnation_line: Array | None  # Nu or Sh by theory, at the front of a cylinder

    @cached_property
    def table(self) -> ResultTable:
        """Return the coordinates and the local results, as local.csv has them."""
        table = ResultTable()
        table.add(QUANTITIES[self.points.coordinate], self.points.position)
        if self.fitted_profile:
            table.add(QUANTITIES["temperature"], self.fitted_profile.measured)
            table.add(QUANTITIES["fitted_temperature"], self.fitted_profile.fitted)
            return table

        if self.points.span is not None:
            table.add(QUANTITIES["span_position"], self.points.span)
        results = self._local_results()
        for name, quantity in self.method_results.items():
            table.add_with_uncertainty(quantity, results[name], self.valid)
        for name in _POINT_RESULTS:
            if name in results:
                table.add_with_uncertainty(QUANTITIES[name], results[name], self.valid)
        table.columns |= self._reference_columns(results)
        table.columns["area_weight"] = self.points.weights
        if not self.points.in_mean.all():
            table.columns["rim"] = ~self.points.in_mean
        return table

    @property
    def _is_along_heated_wall(self) -> bool:
        return self.mode is HEAT and self.points.coordinate == "position"

    def _local_results(self) -> dict[str, Uncertain]:
        """Return the results at each point, as they are reported.

        Along a heated wall, Re, Nu and Sh are based on the position x. Any other scan keeps the characteristic length
        L for them, and on a plate it adds Re_x, Nu_x and Sh_x.
        """
        results = dict(self.results)
        numbers = [name for name in ("Re", "Nu", "Sh") if name in results]
        if numbers and self._is_along_heated_wall:
            results |= _based_on_position(results, numbers, suffix="")
        elif numbers and self.from_leading_edge:
            results |= _based_on_position(results, numbers, suffix="_x")
        return results

    def _reference_columns(self, results: Mapping[str, Uncertain]) -> dict[str, Array]:
        number = self.mode.number
        columns = {}
        if self.reference is not None:
            compared_number = f"{number}_x" if f"{number}_x" in results else number
            columns[f"{compared_number}_reference"] = np.where(self.valid, self.reference, np.nan)
        if self.stagnation_line is not None:
            length_ratio: Array = 1
            if self._is_along_heated_wall:
                length_ratio = self.points.position / results["characteristic_length"].value
            columns[f"{number}_reference"] = self.stagnation_line * length_ratio
        return columns


def _based_on_position(points: Mapping[str, Uncertain], numbers: Sequence[str], suffix: str) -> dict[str, Uncertain]:
    """Convert dimensionless numbers from the characteristic length to the position, as in Nu_x = Nu x/L."""

    def model(values: Values) -> Values:
        return {name + suffix: values[name] * values["position"] / values["characteristic_length"] for name in numbers}

    return propagate(model, points, combined_only=[name + suffix for name in numbers])


def record_scan(
    reduced: Reduced,
    transferred: TransferResults,
    reference: ReferenceComparison | None,
    stagnation: StagnationComparison | None,
) -> RecordedScan | None:
    """Return the scan as plain data, or None if the runs are not scans."""
    scan, rig = reduced.scan, reduced.calculation.rig
    if scan is None:
        return None
    return RecordedScan(
        points=scan,
        mode=reduced.mode,
        results=all_linearised(transferred.points),
        method_results=dict(reduced.method.local_results),
        valid=reduced.valid[scan.run_of_row] & scan.in_mean,
        fitted_profile=reduced.fitted_profile,
        from_leading_edge=rig.shape.leading_edge,
        mean_is_weighted=reduced.method.mean_weight is not None,
        mean_is_extrapolated=rig.scan_mean == "whole",
        reference=reference.local if reference else None,
        stagnation_line=stagnation.local if stagnation else None,
    )
