"""One sponsor's whole basis: each assumption judged and priced, with its source, and what to ask."""
