import pandas as pd
from support import small_panel, write_study

from pensionlens import load_study
from pensionlens.domain.unused_accounts import later_unused_years, unused_accounts
from pensionlens.filings.job.outputs import panel_tables, read_reports_without_rows
from pensionlens.filings.panel.rows import build_panel
from pensionlens.filings.records import Figure, Reading, Unread
from pensionlens.ingest.reading import read_schemes
from pensionlens.study.base import InputFile


def without_a_row(report, kind, **said):
    figures = tuple(Figure(column, value, None, 1, value) for column, value in said.items())
    return Reading(report, False, figures, unread=(Unread(report, "", "No figures.", kind),))


def test_later_accounts_are_known_from_dropped_rows_and_unread_reports(tmp_path):
    panel = small_panel(schemes=4, years=(2016, 2017, 2018))
    panel = panel[(panel["scheme_id"] != "0001") | (panel["year_end"] < "2017")].copy()
    for scheme, year_end in [("0000", "2018-12-31"), ("0002", "2017-12-31")]:
        panel.loc[(panel["scheme_id"] == scheme) & (panel["year_end"] == year_end), "discount_rate"] = None
    ingested = read_schemes(load_study(write_study(tmp_path, panel)))
    readings = [
        without_a_row("a.txt", "unsure", name="Acme plc", scheme_id="0001", year_end="2018-01-02"),
        without_a_row("b.txt", "not_disclosed", name="Bare plc", year_end="2018-12-31"),
        without_a_row("c.pdf", "unreadable"),
    ]
    panel_tables(build_panel(readings))["unread.csv"].to_csv(file := tmp_path / "unread.csv", index=False)

    unused = unused_accounts(ingested.unusable, read_reports_without_rows([InputFile(file, file.name)]))
    assert unused["cause"].value_counts().to_dict() == {"incomplete": 2, "unread": 2, "no_scheme": 1}
    assert unused["scheme_id"].isna().sum() == 1
    later = later_unused_years(ingested.schemes, unused).groupby(ingested.schemes["scheme_id"]).max()
    assert later.dropna().to_dict() == {"0000": 2018, "0001": 2017}


def test_an_older_extractions_reports_are_counted_without_their_sponsors(tmp_path):
    (file := tmp_path / "unread.csv").write_text(
        "report,column,reason\na.pdf,,A scan.\nb.txt,duration,None.\n"
    )
    reports = read_reports_without_rows([InputFile(file, file.name)])
    assert list(reports["report"]) == ["a.pdf"]
    assert pd.isna(reports["year_end"]).all()
