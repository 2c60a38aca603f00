"""The sponsor's total assets and liabilities, where its balance sheet prints them."""

from datetime import date

from pensionlens.filings.fields.balances import close, step_of
from pensionlens.filings.fields.declared import FIELDS
from pensionlens.filings.layout.grid import Row, is_prose, rebuild
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Country, Figure
from pensionlens.filings.scope.columns import Headings
from pensionlens.filings.scope.plans import Plans
from pensionlens.filings.scope.units import usual_unit
from pensionlens.filings.wording import says

_LINES_ABOVE, _LINES_BELOW = 70, 70
_MOST_TRIED = 2


def sponsor_totals(text: Text, country: Country, year_end: date | None) -> tuple[list[Figure], list[Figure]]:
    """This year's and last year's totals from the first of the group's balance sheets that balances."""
    lines = [
        line for line in text.lines_with("totalassets") if says("total_assets_line", text.packed_lines[line])
    ]
    titles = [
        line for line in text.lines_with("balancesheet", "offinancialposition") if _is_title(text, line)
    ]
    packed = text.packed_lines
    titles = [line for line in titles if says("group_balance_sheet", packed[line])] or [
        line for line in titles if says("balance_sheet", packed[line])
    ]
    # A page's title can be read after its table.
    lines = [
        line
        for line in lines[:100]
        if any(-_LINES_BELOW < line - title < _LINES_ABOVE for title in titles[:100])
    ]
    for line in lines[:_MOST_TRIED]:
        above = packed[max(line - 30, 0) : line]
        if not any(says("balance_sheet_item", words) for words in above) or any(
            says("parent_accounts", words) for words in above
        ):
            continue
        rows = rebuild(text, range(max(line - _LINES_ABOVE, 0), min(line + _LINES_BELOW, len(text.lines))))
        index = next((index for index, row in enumerate(rows) if row.line == line and row.amounts), None)
        if index is None:
            continue
        headings = Headings(rows, Plans(country), year_end)
        columns, unit = (
            headings.columns(index, rows[index].amounts),
            headings.unit(index) or usual_unit(text),
        )
        lags = [column.lag for column in columns or []]
        if unit is None or (lags[:2] not in ([0, 1], [1, 0], [0]) and len(lags) > 4):
            continue
        years = [
            _balanced(text, rows[index:], lags.index(lag), unit.scale) if lag in lags else []
            for lag in (0, 1)
        ]
        # If the group's does not balance, the next is the parent company's.
        return (years[0], years[1]) if years[0] else ([], [])
    return [], []


def _is_title(text: Text, line: int) -> bool:
    return not is_prose(text.passage(line, line)[-80:])


def _balanced(text: Text, rows: list[Row], place: int, scale: float) -> list[Figure]:
    assets = rows[0]
    below = [row for row in rows[1:] if len(row.amounts) == len(assets.amounts)]
    step = step_of(assets.amounts)

    def size(row: Row) -> float:
        return row.amounts[place].size

    def cite(column: str, row: Row, check: str) -> Figure:
        return text.cite(
            column, float(round(size(row) * scale)), row.span, checks=(check,), cell=row.amounts[place]
        )

    for owed in (row for row in below if FIELDS["total_liabilities"].names(row.key)):
        if any(close(abs(size(assets) - size(owed)), size(row), step) for row in below):
            check = "total assets less total liabilities equals equity"
            return [cite("total_assets", assets, check), cite("total_liabilities", owed, check)]
    if any(says("equity_and_liabilities", row.key) and size(row) == size(assets) for row in below):
        check = "total assets equal equity and liabilities"
        owed_rows = [
            row for row in below if FIELDS["total_liabilities"].names(row.key) and size(row) != size(assets)
        ]
        return [
            cite("total_assets", assets, check),
            *(cite("total_liabilities", row, check) for row in owed_rows[:1]),
        ]
    return []
