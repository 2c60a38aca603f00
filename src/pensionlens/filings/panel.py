"""All the reports' readings to one row a company-year."""

from collections.abc import Iterable

from pensionlens.filings.records import Panel, Reading, Row


def build_panel(readings: Iterable[Reading]) -> Panel:
    """Rows of accepted figures, and the reason for each report or required figure that is left out."""
    readings = list(readings)
    rows = tuple(
        Row(reading.report, reading.report, False, tuple(f for f in reading.figures if not f.doubt))
        for reading in readings
        if reading.has_scheme
    )
    return Panel(rows, tuple(item for reading in readings for item in reading.unread))
