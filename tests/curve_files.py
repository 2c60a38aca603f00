"""Made-up curves in each publisher's layout."""

import io
import zipfile

import openpyxl
import pandas as pd

MATURITIES = [1.0, 10.0, 30.0]


def month_ends(first="2018-01", last="2018-12"):
    return list(pd.date_range(first, pd.Period(last).end_time, freq="ME"))


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def fed_csv(months=None, rate=2.0):
    """Each month has an earlier day at another rate, and ends on a holiday."""
    lines = [
        "A preamble",
        "",
        "Series,Mnemonic",
        "Zero-coupon yield,SVENYXX",
        "",
        "Date,BETA0,SVENY01,SVENY10,SVENY30",
    ]
    for month in months or month_ends():
        for days_early, value in [(9, 9.0), (1, rate), (0, "NA")]:
            lines.append(f"{month - pd.Timedelta(days=days_early):%Y-%m-%d},NA,{value},{value},{value}")
    return ("\n".join(lines) + "\n").encode()


def boe_workbook(months=None, rate=1.5, title="UK nominal spot curve"):
    rows = [[None, title], [], ["Maturity"], ["years:", 0.5, *MATURITIES], []]
    rows += [[month, None, rate, rate, rate] for month in months or month_ends()]
    return workbook(
        {"info": [["About"]], "3. spot, short end": [["months:", 1]], "4.  nominal spot curve": rows}
    )


def boe_zip():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("GLC Nominal to 2017.xlsx", boe_workbook(month_ends("2017-01", "2017-12"), rate=1.0))
        archive.writestr("GLC Nominal 2018 to present.xlsx", boe_workbook())
    return stream.getvalue()


def treasury_workbook(
    year=2018,
    rate=4.0,
    title="The Treasury High Quality Market (HQM) Corporate Bond Yield Curve",
    rows_under_years=(),
):
    names = [f"{month:%b}" for month in month_ends()]
    rows = [
        [title],
        ["End of Month Spot Rates, Percent"],
        [],
        [None, None, str(year), *[None] * 11, str(year + 1)],
        *rows_under_years,
    ]
    rows += [["Maturity", None, *names, *names], []]
    # The second year is not out yet, apart from its January.
    rows += [[years, None, *[rate] * 12, rate + 1] for years in MATURITIES]
    return workbook({"Cover": [["About"]], "Sheet1": rows, "Sheet2": []})


def ftse_rows(dates, rate, blank_rows=2):
    rows = [["FTSE Pension Liability Index*"], ["Date", *dates], ["Discount Rate (%)", *[9.9] * len(dates)]]
    rows += [[]] * blank_rows + [
        ["FTSE Pension Discount Curve**"],
        ["Annual Spot Rate (%)"],
        ["Date", *dates],
        ["Yrs"],
    ]
    rows += [[years, *[rate] * len(dates)] for years in MATURITIES]
    return [*rows, [], ["** The Pension Discount Curve is described elsewhere."]]


def eiopa_workbooks(month_end, average_pct, risk_free_pct=1.0, long_labels=False):
    """A month's two workbooks by name. `average_pct` is the mean of the two AA rows: one number, or by currency."""
    years = list(range(1, 31))
    sectors = ("Financials", "Non-Financials") if long_labels else ("Finan", "Nonfinan")
    spreads = [[None]] * 8 + [[None, "Issuer", *years], [None]]
    for currency in ("EUR", "GBP", "USD"):
        average = average_pct[currency] if isinstance(average_pct, dict) else [average_pct] * 30
        for sector, side in zip(sectors, (0.123456789, -0.123456789), strict=True):
            for step in range(3):
                spreads.append([None, f"{currency}_{sector}_{step}", *(a + side + step - 1 for a in average)])
    rates = [[None], [None, "Main menu", "Euro", "Austria", "United States", "United Kingdom"]]
    rates += [[None, name, 1, 1, 1, 1] for name in ("Coupon_freq", "LLP")]
    rates += [[None, n, 0.003, 0.09, 0.02, risk_free_pct / 100] for n in range(1, 41)]
    stem = f"EIOPA_RFR_{pd.Timestamp(month_end):%Y%m%d}"
    return {
        f"{stem}_PD_Cod.xlsx": workbook({"Main": [["x"]], "LTAS_Corps": spreads}),
        f"{stem}_Term_Structures.xlsx": workbook({"RFR_spot_no_VA": rates}),
    }


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
