"""Each note of notes/ gives the same figures in every form. All are invented.

A note begins with "=== its name", then lines of what it must give, then "---". A value left out must be blank.
"{name}" stands for a passage of `PASSAGES`. A note marked "needs cells" cannot be read from bare text, where it need
only give nothing wrong.
"""

from pathlib import Path

import pytest
from report_forms import FORMS

from pensionlens.filings.job.one_file import read_file
from pensionlens.filings.panel.rows import build_panel

COVERS = {
    "GB": """Quillon Mills plc
Independent auditor's report to the members of Quillon Mills plc
Accounts for the year ended 31 December 2024, with comparatives for the year ended 31 December 2023.
Notes for the year ended 31 December 2024
24 Retirement benefits
""",
    "US": """Quillon Mills Corporation
(Exact name of registrant as specified in its charter)
This report is for the fiscal year ended December 31, 2024.
Note 12. Retirement Plans
""",
}
PASSAGES = {
    "filler": "The mills make paper for many customers.\n" * 260,
    "uk": "The Group operates a defined benefit scheme in the UK, which an actuarial firm values for its trustees.",
    "us": "The Company sponsors a qualified defined benefit pension plan, which it funds as ERISA requires.",
    "rates": """The principal actuarial assumptions were as follows:
|2024|2023
Discount rate|5.45%|4.55%
RPI inflation|3.15%|3.05%""",
    "balance": """The amounts recognised in the balance sheet are as follows:
|2024|2023
|£m|£m
Fair value of scheme assets|431.5|470.2
Present value of defined benefit obligation|(400.0)|(446.9)
Surplus in the scheme|31.5|23.3""",
    "us_rates": """Weighted-average assumptions used to determine the benefit obligation were:
|2024|2023
Discount rate|5.60%|5.00%
Rate of compensation increase|3.50%|3.25%""",
    "us_balance": """The funded status at year end was as follows (in millions):
|2024|2023
Projected benefit obligation|$800.0|$861.8
Fair value of plan assets|742.6|769.1
Funded status|$(57.4)|$(92.7)""",
}


def notes():
    for path in sorted((Path(__file__).parent / "notes").glob("*.txt")):
        for note in path.read_text(encoding="utf-8").split("=== ")[1:]:
            head, body = note.split("\n---\n")
            name, *lines = head.split("\n")
            wanted = dict(pair.split("=") for line in lines for pair in line.split() if "=" in pair)
            country = wanted.pop("country", "GB")
            cover = COVERS[country] if wanted.pop("cover", "") != "own" else ""
            yield pytest.param(
                cover + body.format(**PASSAGES), country, wanted, "needs cells" in head, id=name
            )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("note", "country", "wanted", "needs_cells"), list(notes()))
def test_a_note_gives_its_figures(note, country, wanted, needs_cells, form):
    panel = build_panel([read_file(f"invented.{form}", FORMS[form](note), country)])
    row = next((row.cells() for row in panel.rows if not row.from_comparative), {})
    expected = {column.replace("life.", "life_expectancy_"): value for column, value in wanted.items()}
    if needs_cells and form == "bare":
        expected = {column: value for column, value in expected.items() if column in row}
    given = {column: row[column] for column in expected if column in row}
    assert given == pytest.approx(
        {column: float(value) for column, value in expected.items() if value}, rel=1e-3
    )
    explained = {blank.column for blank in panel.unread}
    assert not row or {"discount_rate", "obligation", "cpi_rate", "life_sensitivity"} <= explained | set(row)
