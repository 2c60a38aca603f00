"""Why a figure is blank: the note does not speak of it, or does so in a way that was not understood."""

from collections.abc import Iterator

from pensionlens.filings.fields.declared import FIELDS, Field
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Country, Unread

CORRECT = "enter it in corrections.csv"


def blanks(report: str, text: Text, note: range, given: set[str], country: Country) -> Iterator[Unread]:
    """A reason for each figure that is not `given`. One that only comes with another has that one's."""
    for column, field in FIELDS.items():
        if column in given or field.part_of or (field.countries and country not in field.countries):
            continue
        if field.table == "sponsor":
            yield Unread(report, column, f"No {field.title} was found. If the report gives it, {CORRECT}.")
        elif (line := _mention(text, note, field)) is None:
            where = (
                "The group's balance sheet does not print"
                if field.table == "totals"
                else "The note does not give"
            )
            yield Unread(report, column, f"{where} the {field.title}.", "not_disclosed")
        else:
            place = text.cite(column, "", (line, line)).place
            yield Unread(report, column, f"{_unsure(field)} See {place}, and if it is given, {CORRECT}.")


def _mention(text: Text, lines: range, field: Field) -> int | None:
    if field.table == "totals":
        found = text.lines_with(field.column.replace("_", ""))
        return next(
            (line for line in found if field.is_in(text.packed_lines[line].rstrip("0123456789£$€,.()"))), None
        )
    if field.table == "balances" and not field.required:
        return lines[0] if lines else None
    packed = text.packed_lines
    if field.table == "sensitivities":
        starts = [line for line in lines if field.mention.search(packed[line])]
        near = (line for start in starts for line in range(start, min(start + 25, len(packed))))
        return next((line for line in near if field.is_in(packed[line])), None)
    return next((line for line in lines if field.mention.search(packed[line])), None)


def _unsure(field: Field) -> str:
    if field.table == "balances":
        return "No obligation and plan assets reconcile with a stated surplus or deficit."
    if field.table == "totals":
        return f"The {field.title} was found, but not in a group balance sheet that balances."
    if field.table == "movements":
        return f"The note speaks of the {field.title}, but not in a roll-forward of these schemes that could be read."
    return f"The note speaks of the {field.title}, but no figure for these schemes could be read from it."
