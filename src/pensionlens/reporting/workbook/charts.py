"""The sheet of charts. Each has its own copy of its figures, which no filter or sort elsewhere can disturb."""

from collections.abc import Sequence

import pandas as pd

from pensionlens.reporting.shared.charts import BLUE, VERMILION
from pensionlens.reporting.workbook.fields import FIELDS, MONEY, RATE
from pensionlens.reporting.workbook.sheets import HEADER_ROW, Book

_ROWS_OF_A_CHART = 20
_FIRST_CHART_COLUMN = 4


def write_charts(book: Book, charts: dict[str, pd.DataFrame], caveat: str, notes: Sequence[str]) -> None:
    """Each frame has a column of years or of names, and then two series."""
    sheet = book.sheet("Charts", notes)
    sheet.hide_gridlines(2)
    sheet.set_column(0, _FIRST_CHART_COLUMN - 2, 22)
    top, breaks = HEADER_ROW + 1, []
    for title, frame in charts.items():
        placed = book.write_table(sheet, frame, top)
        category, *series = frame
        chart = book.workbook.add_chart({"type": "line" if category == "year" else "column"})
        for name, colour, dash in zip(series, (BLUE, VERMILION), ("solid", "dash"), strict=True):
            marker = {"type": "circle", "size": 4, "fill": {"color": colour}, "border": {"color": colour}}
            lines = {"line": {"color": colour, "dash_type": dash}, "marker": marker}
            chart.add_series(
                {
                    "name": FIELDS[name].title,
                    "categories": f"={placed.cells(category)}",
                    "values": f"={placed.cells(name)}",
                    **(lines if category == "year" else {"fill": {"color": colour}}),
                }
            )
        chart.set_title({"name": f"{title}. {caveat}".strip(), "name_font": {"size": 11}})
        chart.set_x_axis({"label_position": "low"})
        grid = {"visible": True, "line": {"color": "#E5E7EB"}}
        is_money = FIELDS[series[0]].number_format == MONEY
        chart.set_y_axis({"major_gridlines": grid, "num_format": book.money_format if is_money else RATE})
        chart.set_legend({"position": "bottom"})
        chart.set_size({"width": 720, "height": 400})
        sheet.insert_chart(top, _FIRST_CHART_COLUMN, chart, {"description": title})
        top += max(_ROWS_OF_A_CHART, len(frame)) + 2
        breaks.append(top - 1)
    sheet.set_h_pagebreaks(breaks[:-1])
