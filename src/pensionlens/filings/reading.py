"""One report's text to its figures."""

from pensionlens.filings.records import Country, Document, Reading, Unread


def read_report(document: Document, country: Country = "GB") -> Reading:
    """The figures of `country`'s defined-benefit pension schemes that the report gives."""
    return Reading(document.name, False, unread=(Unread(document.name, "", "No pension note was read."),))
