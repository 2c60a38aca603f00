"""The chosen schemes' amounts as cited figures."""

import re
from dataclasses import replace
from itertools import accumulate, combinations

from pensionlens.filings.fields.balances import Balance, close, is_obligation
from pensionlens.filings.fields.exposure import read_duration, read_sensitivity
from pensionlens.filings.fields.movements import flows
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Figure
from pensionlens.filings.scope.choice import PARTS_SUM, Choice, choose
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.wording import CURRENCIES, says, squash

_FEWEST_STEPS, _MUCH_UNFUNDED, _MOST_ROWS = 5, 0.1, 12
_SIGN = re.compile("[£$€]")
_AMOUNT = re.compile(r"(?<![\d.,])(\d{1,3}(?:,\d{3}){1,4}(?:\.\d)?|\d{1,4}\.\d)(?![\d%]| ?(?:%|per|year))")


def read_amounts(text: Text, notes: list[Note], lag: int) -> list[Figure]:
    """A year's obligation and assets, with the costs and the exposure to the rate that go with them."""
    note, choice = _chosen(text, notes, lag)
    duration = read_duration(text, notes[0]) if notes and lag == 0 and (choice or notes[0].rates) else None
    figures = [duration] if duration else []
    if note is None or choice is None:
        return figures
    parts = choice.parts
    if lag and not _alike(choice, _chosen(text, notes, 0)[1]):
        return figures
    doubt = choice.doubt or _doubt(text, note, choice)
    checks = tuple(dict.fromkeys((*(check for part in parts for check in part.checks), *choice.checks)))
    owed, held = choice.obligation, choice.assets
    owed_spans = [span for part in parts for span in part.obligation_spans]
    amounts = [
        text.cite("obligation", owed, *owed_spans, checks=checks),
        text.cite("plan_assets", held, *(span for part in parts for span in part.asset_spans), checks=checks),
        *_flows(text, note, parts),
    ]
    # Each of several schemes can have its own sensitivity, and only a duration shows that one is for them all.
    if lag == 0 and (len(parts) == 1 or duration):
        split = Scope.ABROAD in note.places and parts[0].scope is Scope.HOME
        years = float(duration.value) if duration else None
        amounts += read_sensitivity(text, note, owed, parts[0].scale, years, split)
    figures += [replace(figure, doubt=doubt) for figure in amounts]
    if currency := _reporting_currency(text, note, parts[0]):
        figures.append(currency)
    return figures


def _doubt(text: Text, note: Note, choice: Choice) -> str:
    """Why amounts that reconcile may yet not be the country's schemes, or nothing."""
    parts = choice.parts
    if not all(part.unit for part in parts):
        return "No heading gives the table's units."
    if all(_has_few_digits(part) for part in parts):
        return "The amounts have too few digits for their difference to prove anything."
    if len(parts) > 1:
        heading = squash(note.headings.introduction(parts[0].index, 0))
        if PARTS_SUM not in choice.checks and says("other_basis", heading):
            return "The table sets the accounting amounts beside those on another basis."
        if says("franchise", "".join(text.packed_lines[note.passage.start : note.passage.stop])):
            return "Rail schemes, whose deficits end with the franchise, are set out beside the others."
    if len(parts) == 1 and not _is_named_home(choice) and _unfunded_is_abroad(text, note, parts[0]):
        return "Much of the obligation is unfunded pensions in other countries."
    return ""


def _has_few_digits(part: Balance) -> bool:
    """Letter-spaced figures fall apart into single digits, in a row whose other cells may have decimals."""
    step = 1 if part.obligation % 1 == part.assets % 1 == 0 else part.step
    return part.obligation < _FEWEST_STEPS * step


def _unfunded_is_abroad(text: Text, note: Note, whole: Balance) -> bool:
    unfunded = [whole.obligation - (whole.funded_only or whole.obligation)] + [
        one.obligation
        for one in note.balances
        if one.index == whole.index and one.lag == whole.lag and not one.assets
    ]
    if Scope.ABROAD not in note.places or max(unfunded) < _MUCH_UNFUNDED * whole.obligation:
        return False
    sentences = text.passage(note.passage.start, note.passage.stop).split(". ")
    places = [note.headings.places_in(words) for words in sentences if says("unfunded", squash(words))]
    return any(Scope.ABROAD in named and Scope.HOME not in named for named in places)


def _alike(comparative: Choice, own: Choice | None) -> bool:
    """Whether last year's amounts are of the same schemes. A note can split this year by country, and not last."""
    if own is None:
        return False
    if {part.index for part in comparative.parts} == {part.index for part in own.parts}:
        return True
    kinds = [(len(choice.parts), _is_named_home(choice)) for choice in (comparative, own)]
    return kinds[0] == kinds[1] and 0.5 < comparative.obligation / max(own.obligation, 1) < 2


def _chosen(text: Text, notes: list[Note], lag: int) -> tuple[Note | None, Choice | None]:
    """From the group's note, or a review before it. What follows is the parent's, unless it splits countries."""
    choices = [
        (note, choose([one for one in note.balances if one.lag == lag], note.printed, note.rows_after_abroad))
        for note in notes
    ]
    found = [
        (note, choice)
        for note, choice in choices
        if choice
        and (
            note.passage.start <= notes[0].passage.start
            or (_is_named_home(choice) and Scope.ABROAD in note.places)
        )
    ]
    if not found:
        return None, None
    note, choice = found[0]
    if Scope.ABROAD not in note.places or _is_named_home(choice):
        return note, choice
    # The note has only the group's total, but a review can give the country's share.
    for other, split in found[1:]:
        if _is_named_home(split) and 0.5 < split.obligation / choice.obligation < 0.999:
            return other, split
    if len(choice.parts) == 1 and (
        _share_is_in_a_table(note, choice.parts[0])
        or _share_is_in_a_column(note, choice.parts[0])
        or _each_scheme_has_a_row(note, choice.parts[0])
        or _share_is_printed(text, note, choice.parts[0])
    ):
        return note, replace(
            choice, doubt="The table has the group's total, and the country's share is given apart from it."
        )
    return note, choice


def _is_named_home(choice: Choice) -> bool:
    return all(part.scope is Scope.HOME and part.firm_scope for part in choice.parts)


def _share_is_in_a_table(note: Note, whole: Balance) -> bool:
    """Whether the obligation or the assets alone are split by country, in rows or in columns."""
    headings, rows = note.headings, note.headings.rows
    for movement in note.movements:
        cells = rows[movement.closing].amounts
        columns = headings.columns(movement.closing, len(cells)) or []
        total = whole.obligation if movement.kind == "obligation" else whole.assets
        if any(
            column.scope is Scope.HOME and column.lag == whole.lag and 0.2 * total < cell.size < 0.998 * total
            for column, cell in zip(columns, cells, strict=False)
        ):
            return True
    for index, row in enumerate(rows):
        if (
            len(row.key) < 25
            and row.amounts
            and headings.places_in(row.label) == {Scope.HOME}
            and not says("asset_class", row.key)
        ):
            sums = list(
                accumulate(other.amounts[0].size for other in rows[index : index + 4] if other.amounts)
            )
            if (
                any(
                    close(total, amount, whole.step)
                    for total in sums[1:]
                    for amount in (whole.obligation, whole.assets)
                )
                and sums[0] > sums[-1] / 20
            ):
                return True
    return False


def _share_is_in_a_column(note: Note, whole: Balance) -> bool:
    """Whether the obligation or the assets are a row's total, under headings that name countries."""
    for index, row in enumerate(note.headings.rows):
        sizes = [cell.size for cell in row.amounts]
        for amount in (whole.obligation, whole.assets):
            if not any(0.2 * amount < size < 0.998 * amount for size in sizes):
                continue
            last = any(close(total, amount, whole.step) for total in [*accumulate(sizes)][1:] + sizes[2:])
            first = len(sizes) > 2 and close(sizes[0], amount, whole.step)
            named = note.headings.names_over(index) if first or last else []
            # "Overseas" alone can head a class of assets, in a table whose first column is this year's.
            if Scope.ABROAD in named and (not first or (Scope.HOME in named and named[0] is not Scope.HOME)):
                return True
    return False


def _each_scheme_has_a_row(note: Note, whole: Balance) -> bool:
    """Whether the schemes' own obligations, some valued at another country's rate, sum to the group's."""
    if not any(rate.scope is Scope.ABROAD for rate in note.rates):
        return False
    rows = [row for row in note.headings.rows if row.amounts and is_obligation(row.key)]
    owed = {row.amounts[0].size for row in rows if "funded" not in row.key}
    parts = sorted(size for size in owed if 0 < size < 0.998 * whole.obligation)[-_MOST_ROWS:]
    return any(
        close(sum(chosen), whole.obligation, whole.step / 2)
        for count in (2, 3, 4)
        for chosen in combinations(parts, count)
    )


def _share_is_printed(text: Text, note: Note, whole: Balance) -> bool:
    """Whether a line about the country's obligation has an amount a little under the group's."""
    for line in note.passage:
        key = text.packed_lines[line][:400]
        if (
            not says("obligation_basis", key)
            or says("funding_basis", text.passage(line - 3, line + 1).replace(" ", "").lower())
            or "valuation" in key
        ):
            continue
        words = text.passage(line, line)
        if Scope.HOME not in note.headings.places_in(words):
            continue
        amounts = [
            float(digits.replace(",", ""))
            for digits in _AMOUNT.findall(re.sub(r"\(20\d\d[^()]{0,30}\)", "", words))
        ]
        shares = [amount * factor / whole.obligation for amount in amounts for factor in (1, 1 / whole.scale)]
        if any(
            0.6 < share < 0.998 and abs(share * whole.obligation - whole.assets) > whole.step
            for share in shares
        ) and not any(abs(share - 1) < 0.002 for share in shares):
            return True
    return False


def _flows(text: Text, note: Note, parts: tuple[Balance, ...]) -> list[Figure]:
    found = [flows(note.headings.rows, note.movements, part.obligation) for part in parts]
    return [
        text.cite(
            column,
            float(round(sum(each[column][0] * part.scale for each, part in zip(found, parts, strict=True)))),
            *(each[column][1].span for each in found),
            checks=("in the movement of this obligation",),
        )
        for column in found[0]
        if all(column in each for each in found)
    ]


def _reporting_currency(text: Text, note: Note, part: Balance) -> Figure | None:
    if part.unit is None:
        return None
    line = part.unit.line if part.unit.currency else None
    currency = part.unit.currency
    if line is None:
        # "(in millions)" names no currency, but the figures have its sign.
        signed = (
            line
            for line in range(note.headings.rows[part.index].line, note.passage.start, -1)
            if _SIGN.search(text.lines[line])
        )
        if (line := next(signed, None)) is None:
            return None
        currency = CURRENCIES[_SIGN.findall(text.lines[line])[0]]
    return text.cite("reporting_currency", currency, (line, line), checks=("heads the table",))
