"""A sheet whose formulas restate one scheme-year from its rate, benchmark and duration.

Each formula is stored with its result, for viewers that do not recalculate.
"""

import math
from typing import Any

import pandas as pd

from pensionlens.measures.ratios import restate_obligation
from pensionlens.reporting.shared.labels import EXTRA_OBLIGATION
from pensionlens.reporting.workbook.fields import BP, FIELDS, MONEY, PLAIN, TEXT
from pensionlens.reporting.workbook.sheets import ALERT, MUTED, Book, Placed, serial_days

_ID, _YEAR, _PLACE = "$B$5", "$B$6", "$B$11"
_ABOUT = {7: "name", 8: "year_end", 9: "currency", 10: "flag"}
_INPUTS = {
    14: "discount_rate_pct",
    15: "benchmark_rate_pct",
    16: "duration_years",
    17: "obligation",
    18: "plan_assets",
}
NEEDED_COLUMNS = {
    *("scheme_id", "year", *_ABOUT.values(), *_INPUTS.values(), "discretion_bp", "hidden_deficit"),
    *("deficit_reported", "deficit_benchmark", "deficit_ratio", "adj_ratio_duration"),
}
_RATE, _BENCHMARK, _YEARS, _OBLIGATION, _ASSETS = (f"$D${row}" for row in _INPUTS)
_COMPLETE = f"COUNT({_RATE}:{_ASSETS})={len(_INPUTS)}"
_FIRST_RESULT_ROW, _GRID_ROW = 21, 31
_BENCHMARK_SHIFTS_BP, _DURATION_SHIFTS_YEARS = (-50, -25, 0, 25, 50), (-3, 0, 3)
_INSTRUCTIONS = (
    "Type in the shaded cells: a scheme and year from the Scheme-years sheet, and any values of your own. "
    "The obligation is taken as reported at the rate used. A new duration does not move the benchmark: the "
    "command 'pensionlens curve' gives the one that goes with it."
)


def write_what_if(book: Book, sheet: Any, scheme_years: Placed, rows: pd.DataFrame, label: int) -> None:
    """`rows` are those on the sheet of scheme-years, and the one with the index `label` is chosen at first."""
    _WhatIf(book, sheet, scheme_years, rows.loc[label], rows.index.get_loc(label) + 1).write()


def _restated(benchmark: str, years: str) -> str:
    return f"{_OBLIGATION}*((100+{_RATE})/(100+{benchmark}))^({years})"


class _WhatIf:
    def __init__(self, book: Book, sheet: Any, source: Placed, scheme: pd.Series, place: int) -> None:
        self.book, self.sheet, self.source, self.scheme, self.place = book, sheet, source, scheme, place
        self.inputs = [float(scheme[name]) for name in _INPUTS.values()]
        self.complete = all(map(math.isfinite, self.inputs))

    def write(self) -> None:
        self.sheet.hide_gridlines(2)
        self.sheet.set_column("A:A", 36)
        self.sheet.set_column("B:D", 24)
        self.sheet.set_portrait()
        self.sheet.merge_range(
            "A3:D3", _INSTRUCTIONS, self.book.style(text_wrap=True, valign="top", font_color=MUTED)
        )
        self.sheet.set_row(2, 50)
        self._choice()
        self._inputs()
        self._results()
        self._grid()

    def _choice(self) -> None:
        self._headings(4, "Scheme-year", "", "", "")
        self.sheet.write_column("A5", ["Scheme id", "Year"])
        self.sheet.write_string(_ID, self.scheme["scheme_id"], self._entry_style(TEXT))
        self.sheet.write_number(_YEAR, self.scheme["year"], self._entry_style(PLAIN))
        ids, years = self.source.cells("scheme_id"), self.source.cells("year")
        self.sheet.data_validation(_ID, {"validate": "list", "source": f"={ids}", "show_error": False})
        self.sheet.ignore_errors({"number_stored_as_text": "B5"})
        converted = {9: "reporting_currency"} if "reporting_currency" in self.source.columns else {}
        for row, name in (_ABOUT | converted).items():
            self.sheet.write_string(f"A{row}", FIELDS[name].title)
            self._look_up(f"B{row}", name)
        # MATCH would ignore case, and read * and ? in an id as wildcards.
        place = f"SUMPRODUCT(EXACT({ids},{_ID})*({years}={_YEAR})*(ROW({ids})-{self.source.header_row + 1}))"
        self.sheet.write_string("A11", "Place among the scheme-years")
        self._formula(_PLACE, place, self.place, PLAIN)
        lost = f'IF({_PLACE}=0,"The Scheme-years sheet has no such scheme and year.","")'
        self.sheet.write_formula("C5", lost, self.book.style(bold=True, font_color=ALERT), "")

    def _inputs(self) -> None:
        self._headings(13, "Inputs", "In the run", "Your value", "Used")
        for (row, name), value in zip(_INPUTS.items(), self.inputs, strict=True):
            field = FIELDS[name]
            self.sheet.write_string(f"A{row}", field.title)
            self._look_up(f"B{row}", name)
            self.sheet.write_blank(f"C{row}", None, self._entry_style(field.number_format))
            self._formula(f"D{row}", f"IF(ISBLANK(C{row}),B{row},C{row})", value, field.number_format)
            is_rate = name.endswith("_pct")
            rule = {"validate": "decimal", "criteria": ">", "value": -100 if is_rate else 0}
            advice = "Type a number in percent, such as 4.25." if is_rate else "Type a number above zero."
            # A spreadsheet would store "4.25%" as 0.0425.
            hint = {"input_message": "In percent, with no % sign: 4.25."} if is_rate else {}
            self.sheet.data_validation(f"C{row}", rule | hint | {"error_message": advice})

    def _results(self) -> None:
        rate, benchmark, years, obligation, assets = self.inputs
        restated = restate_obligation(obligation, rate, benchmark, years)
        cell = f"D{_FIRST_RESULT_ROW + 1}"
        results = {
            "discretion_bp": (f"100*({_RATE}-{_BENCHMARK})", 100 * (rate - benchmark)),
            "": (_restated(_BENCHMARK, _YEARS), restated),
            "hidden_deficit": (f"{cell}-{_OBLIGATION}", restated - obligation),
            "deficit_reported": (f"{_OBLIGATION}-{_ASSETS}", obligation - assets),
            "deficit_benchmark": (f"{cell}-{_ASSETS}", restated - assets),
            "deficit_ratio": (f"{_OBLIGATION}/{_ASSETS}", obligation / assets),
            "adj_ratio_duration": (f"{cell}/{_ASSETS}", restated / assets),
        }
        self._headings(_FIRST_RESULT_ROW - 1, "Results", "In the run", "Change", "By formula")
        for row, (name, (formula, value)) in enumerate(results.items(), _FIRST_RESULT_ROW):
            number_format = FIELDS[name].number_format if name else MONEY
            self.sheet.write_string(f"A{row}", FIELDS[name].title if name else "Obligation, at the benchmark")
            self._result(f"D{row}", formula, value, number_format)
            if name:
                self._look_up(f"B{row}", name)
                change = f'IF(COUNT(B{row},D{row})=2,D{row}-B{row},"")'
                self._formula(
                    f"C{row}", change, value - self.scheme[name] if self.complete else "", number_format
                )

    def _grid(self) -> None:
        rate, benchmark, years, obligation, _ = self.inputs
        title = f"{EXTRA_OBLIGATION}, if the benchmark or the duration is wrong"
        self.sheet.write_string(f"A{_GRID_ROW - 1}", title, self.book.style(bold=True))
        self._headings(_GRID_ROW, "Change in the benchmark (bp)")
        shift_style = self.book.heading_style(align="right")
        shift_style.set_num_format('+0" years";-0" years";"Same duration"')
        self.sheet.write_row(f"B{_GRID_ROW}", _DURATION_SHIFTS_YEARS, shift_style)
        for row, shift_bp in enumerate(_BENCHMARK_SHIFTS_BP, _GRID_ROW + 1):
            self.sheet.write_number(f"A{row}", shift_bp, self.book.style(BP, align="left"))
            for column, shift_years in zip("BCD", _DURATION_SHIFTS_YEARS, strict=True):
                formula = _restated(f"{_BENCHMARK}+$A{row}/100", f"MAX(0,{_YEARS}+{column}${_GRID_ROW})")
                value = restate_obligation(
                    obligation, rate, benchmark + shift_bp / 100, max(0, years + shift_years)
                )
                self._result(f"{column}{row}", f"{formula}-{_OBLIGATION}", value - obligation, MONEY)

    def _headings(self, row: int, first: str, *others: str) -> None:
        self.sheet.write_string(f"A{row}", first, self.book.heading_style())
        self.sheet.write_row(f"B{row}", others, self.book.heading_style(align="right"))

    def _entry_style(self, number_format: str) -> Any:
        return self.book.style(number_format, bg_color="#FFF4CC", border=1, align="right")

    def _look_up(self, cell: str, name: str) -> None:
        found = f"INDEX({self.source.cells(name)},{_PLACE})"
        formula = f'IF({_PLACE}=0,"",IF(ISBLANK({found}),"",{found}))'
        value = self.scheme[name]
        self._formula(
            cell, formula, serial_days(value) if name == "year_end" else value, FIELDS[name].number_format
        )

    def _result(self, cell: str, formula: str, value: float, number_format: str) -> None:
        self._formula(cell, f'IF({_COMPLETE},{formula},"")', value if self.complete else "", number_format)

    def _formula(self, cell: str, formula: str, value: Any, number_format: str) -> None:
        # In a cell formatted as text, a formula turns into text as soon as it is edited.
        look = self.book.style("General" if number_format == TEXT else number_format, align="right")
        shown = "" if pd.isna(value) else value if isinstance(value, str) else float(value)
        self.sheet.write_formula(cell, formula, look, shown)
