"""What could bias the result. Each assumption is told once: as a finding, on the first page, or in the table."""

from collections.abc import Iterator

from colburn.base.wording import format_count
from colburn.reduce.assumptions import BiasEstimate
from colburn.report.document import Block, Heading, Notice, Paragraph, Table
from colburn.results.record import AnalysisRecord

_IN_FRONT, _NOTEWORTHY = 3, 0.005


def _untold(stages: AnalysisRecord) -> list[BiasEstimate]:
    return [price for price in stages.bias_estimates if not price.finding]


def _in_front(stages: AnalysisRecord) -> list[BiasEstimate]:
    return [price for price in _untold(stages) if price.size >= _NOTEWORTHY][:_IN_FRONT]


def _behind(stages: AnalysisRecord) -> list[BiasEstimate]:
    in_front = _in_front(stages)
    return [price for price in _untold(stages) if price not in in_front]


def largest(stages: AnalysisRecord, *, warned: bool) -> Iterator[Block]:
    for price in _in_front(stages):
        yield Notice(f"Assumption, {price.name}.", f"{price.claim} The result may be {_size(price)}.", severe=False)
    told = [] if warned else ["No check gave a warning."]
    behind = _behind(stages)
    if priced := [price for price in behind if price.bias is not None]:
        dearest = max(priced, key=lambda price: price.size)
        told.append(f"The largest bias estimated for any other assumption is {dearest.text}.")
    if unpriced := len(behind) - len(priced):
        told.append(f"The runs cannot show the bias of {format_count(unpriced, 'assumption')}; see Other assumptions.")
    if told:
        yield Paragraph(" ".join(told))


def _size(price: BiasEstimate) -> str:
    return "up to " + price.text.replace("either way", "off, either way")


def cures(stages: AnalysisRecord) -> list[str]:
    return [f"{price.name[0].upper()}{price.name[1:]}. {price.remedy}" for price in _in_front(stages)]


def others(stages: AnalysisRecord) -> Iterator[Block]:
    if prices := _behind(stages):
        rows = [[price.claim, price.text, price.remedy] for price in prices]
        caption = (
            "What else the reduction assumes. None of it is in the intervals. A bias is the largest over the runs."
        )
        yield Heading("Other assumptions", 2)
        yield Table(["Assumption", "Possible bias", "Cure"], rows, "wlw", caption)
