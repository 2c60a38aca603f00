"""The chosen schemes' amounts as cited figures."""

import re
from dataclasses import replace
from itertools import accumulate, combinations

from pensionlens.filings.fields.balances import Balance, close, is_obligation
from pensionlens.filings.fields.declared import Field, fields_of
from pensionlens.filings.fields.movements import flow
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.layout.grid import Row
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import OF_THE_GROUP, Figure
from pensionlens.filings.scope.choice import PARTS_SUM, Choice, choose
from pensionlens.filings.scope.plans import Scope
from pensionlens.filings.wording import CURRENCIES, says, squash

_FEWEST_STEPS, _MUCH_UNFUNDED, _MOST_ROWS = 5, 0.1, 12
_SIGN = re.compile("[£$€]")
_AMOUNT = re.compile(r"(?<![\d.,])(\d{1,3}(?:,\d{3}){1,4}(?:\.\d)?|\d{1,4}\.\d)(?![\d%]| ?(?:%|per|year))")


def choose_schemes(text: Text, notes: list[Note], lag: int) -> tuple[Note, Choice] | None:
    """The balances that are the country's schemes in a year, with any doubt of them, and their note."""
    note, choice = _chosen(text, notes, lag)
    if note is None or choice is None:
        return None
    if lag and not (_alike(choice, _chosen(text, notes, 0)[1]) or _is_nil_this_year(note, choice)):
        return None
    return note, replace(choice, doubt=choice.doubt or _doubt(text, note, choice))


def read_amounts(text: Text, note: Note, choice: Choice) -> list[Figure]:
    """A year's obligation and assets, with the movements that go with them."""
    parts = choice.parts
    checks = tuple(dict.fromkeys((*(check for part in parts for check in part.checks), *choice.checks)))
    is_split = choice.is_named_home or any(one.scope is Scope.ABROAD for one in note.balances)
    checks += (OF_THE_GROUP,) * (not is_split and any(rate.beside_abroad for rate in note.rates))
    owed = [span for part in parts for span in part.obligation_spans]
    held = [span for part in parts for span in part.asset_spans]
    amounts = [
        text.cite("obligation", choice.obligation, *owed, checks=checks, cell=parts[0].cells[0]),
        text.cite("plan_assets", choice.assets, *held, checks=checks, cell=parts[0].cells[1]),
        *filter(
            None,
            (
                _flow(text, note, field, parts) or _flow(text, note, field, choice.schemes)
                for field in fields_of("movements")
            ),
        ),
    ]
    currency = _reporting_currency(text, note, parts[0])
    return [*(replace(figure, doubt=choice.doubt) for figure in amounts), *filter(None, [currency])]


def wound_up(text: Text, notes: list[Note]) -> list[Figure]:
    """Nothing owed and nothing held, where the table that gives last year's amounts has dashes for this year's."""
    note, choice = choose_schemes(text, notes, 1) or (None, None)
    if note is None or choice is None or not _is_nil_this_year(note, choice):
        return []
    part, checks = choice.parts[0], ("nil beside last year's amount",)
    return [
        text.cite("obligation", 0.0, *part.obligation_spans, checks=checks, doubt=choice.doubt),
        text.cite("plan_assets", 0.0, *part.asset_spans, checks=checks, doubt=choice.doubt),
        *filter(None, [_reporting_currency(text, note, part)]),
    ]


def _is_nil_this_year(note: Note, last_year: Choice) -> bool:
    part = last_year.parts[0]
    rows = [row for row in note.headings.rows if row.span in (*part.obligation_spans, *part.asset_spans)]
    is_nil = all(
        len(row.cells) == 2 and row.cells[1 - part.place].nil and not row.cells[1 - part.place].worded
        for row in rows
    )
    return len(last_year.parts) == 1 and part.dated and is_nil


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
    if len(parts) == 1 and not choice.is_named_home and _unfunded_is_abroad(text, note, parts[0]):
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
    kinds = [(len(choice.parts), choice.is_named_home) for choice in (comparative, own)]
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
            or (choice.is_named_home and Scope.ABROAD in note.places)
        )
    ]
    if not found:
        return None, None
    note, choice = found[0]
    if Scope.ABROAD not in note.places or choice.is_named_home:
        return note, choice
    # The note has only the group's total, but a review can give the country's share.
    for other, split in found[1:]:
        if split.is_named_home and 0.5 < split.obligation / choice.obligation < 0.999:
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


def _share_is_in_a_table(note: Note, whole: Balance) -> bool:
    """Whether the obligation or the assets alone are split by country, in rows or in columns."""
    headings, rows = note.headings, note.headings.rows
    for movement in note.movements:
        cells = rows[movement.closing].amounts
        columns = headings.columns(movement.closing, cells) or []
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


def _flow(text: Text, note: Note, field: Field, parts: tuple[Balance, ...]) -> Figure | None:
    """The sum over the schemes, if each one's roll-forward has it."""
    found: list[tuple[float, Row, Cell]] = []
    for part in parts:
        ends = {
            "obligation": part.obligation,
            "plan_assets": part.assets,
            "net": round(abs(part.assets - part.obligation), 4),
        }
        tried = (flow(field, note.headings.rows, note.movements, ends[balance]) for balance in field.of)
        cells = next(filter(None, tried), [])
        if not cells and not part.assets and part.index == parts[0].index:
            # An unfunded plan has no assets to roll forward to, but has its column in its neighbour's rows.
            own = dict.fromkeys(row for _, row, _ in found if field.of[0] == "plan_assets")
            cells = [(row, row.amounts[part.place]) for row in own if len(row.amounts) > part.place]
        if not cells and ends[field.of[0]]:
            return None
        found += [(cell.size * part.scale, row, cell) for row, cell in cells]
    if not found:
        return None
    total, spans = float(round(sum(size for size, _, _ in found))), [row.span for _, row, _ in found]
    return text.cite(
        field.column, total, *spans, checks=("in the roll-forward of these schemes",), cell=found[0][2]
    )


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
