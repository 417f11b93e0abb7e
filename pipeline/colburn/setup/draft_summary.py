"""What to tell the user of a draft: how the files were read, and what was chosen and why."""

from colburn.base.wording import format_count, quoted
from colburn.ingest.run_names import run_column
from colburn.setup.draft import Draft
from colburn.sheets.table import Column

_COLUMNS_SHOWN = 60


def _uses(draft: Draft) -> dict[Column, str]:
    uses = {}
    if draft.survey.sheets and (run := run_column(draft.survey.sheets[0], None)):
        uses[run] = "the run's name"
    if draft.survey.clock:
        uses[draft.survey.clock.column] = "the log's time"
    for entry in draft.entries:
        is_guess = any(key != "unit" for key in entry.guesses)
        uses |= {candidate.column: entry.spec.name + " (a guess)" * is_guess for candidate in entry.candidates}
    return uses


def reading(draft: Draft) -> list[str]:
    """Each column, its first values and its use."""
    survey, uses, lines = draft.survey, _uses(draft), []
    for table in survey.tables:
        lines += [table.description, f"{format_count(len(table.columns), 'column')}:"]
        for column in table.columns[:_COLUMNS_SHOWN]:
            first = "  ".join(" ".join(text.split())[:20] for text in column.first_texts(3))
            name = quoted(column.header.text, 30)
            lines.append(f"  {column.number:>3} {name:32} {first:28} -> {uses.get(column, 'not used')}")
        lines += map(str, table.findings)
    cells = [candidate for candidate in survey.candidates if candidate.source == "cell" and candidate.column in uses]
    lines += [f"  {candidate.described} -> {uses[candidate.column]}" for candidate in cells]
    return lines + [f"Also read: {table.description}" for table in survey.sheets[1:]] + survey.notes


def reasons(draft: Draft) -> list[str]:
    """The method, the shape and the fluid, where the user did not choose them."""
    lines = []
    for setting in (one for one in draft.settings if one.key in ("method", "shape", "fluid") and one.why):
        if setting.value is None:
            lines.append(f"The {setting.key} is not chosen yet: {setting.why}.")
            continue
        line = f"The {setting.key} is set to {setting.value}{' (a guess)' * setting.guess}: {setting.why}."
        lines.append(line + f" To choose another, use --{setting.key}." * (setting.key != "fluid"))
    return lines


def guesses(draft: Draft) -> list[str]:
    lines = [f"{one.key} = {one.value}, because {one.why}" for one in draft.settings if one.guess]
    for entry in draft.entries:
        for key, why in entry.guesses.items():
            what = (
                f"is in {entry.keys[key]}" if key == "unit" else f"= {', '.join(one.label for one in entry.candidates)}"
            )
            lines.append(f"{entry.spec.name} {what}, because {why}")
    return lines
