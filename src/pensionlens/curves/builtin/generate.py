"""Remake the built-in curves: `python -m pensionlens.curves.builtin.generate FOLDER`.

FOLDER holds EIOPA's monthly zips or workbooks, from December 2015 on.
"""

import sys
from pathlib import Path

import pandas as pd

from pensionlens.curves.eiopa import BUILTIN_AVERAGES, BUILTIN_RATES, FILL_MONTH, recovered_curve
from pensionlens.curves.readers.eiopa import MATURITIES_YEARS, read_releases
from pensionlens.errors import InputError
from pensionlens.study.base import InputFile
from pensionlens.study.curves import EIOPA_CURRENCIES

_CREDIT = """\
# Computed by pensionlens from material downloaded from EIOPA's website, where the originals are free.
# Source: EIOPA - European Insurance and Occupational Pensions Authority, https://eiopa.europa.eu/
# EIOPA does not endorse these altered figures, and is not liable for them or for any infringement or damage.
"""
_CONTENTS = {
    BUILTIN_RATES: "AA rates by maturity in years: percent, annually compounded.",
    BUILTIN_AVERAGES: "The mean of the two 30-year average AA spreads, in percent, from which later months follow.",
}


def builtin_files(folder: Path) -> dict[str, str]:
    sources = [
        InputFile(path, path.name) for path in sorted(folder.iterdir()) if path.suffix in (".xlsx", ".zip")
    ]
    lines: dict[str, dict[tuple[str, pd.Timestamp], object]] = {name: {} for name in _CONTENTS}
    for currency in EIOPA_CURRENCIES:
        releases = read_releases(sources, currency)
        curve = recovered_curve(releases, currency)
        for month, refusal in curve.info.refused.items():
            raise InputError(f"no curve for {month}: {refusal.problem}.", refusal.remedy, file=folder)
        for month, points in curve.points.groupby("month_end"):
            lines[BUILTIN_RATES][currency, month] = points["rate_pct"].round(4).to_numpy()
        for month in (FILL_MONTH, curve.months[-1]):
            lines[BUILTIN_AVERAGES][currency, month] = releases.average_spreads[month].by_maturity_pct.round(
                12
            )
    return {
        name: f"# {_CONTENTS[name]}\n{_CREDIT}"
        + pd.DataFrame(rows, MATURITIES_YEARS.astype(int)).T.to_csv(
            index_label=["currency", "date"], lineterminator="\n"
        )
        for name, rows in lines.items()
    }


if __name__ == "__main__":
    for file_name, text in builtin_files(Path(sys.argv[1])).items():
        Path(__file__).with_name(file_name).write_bytes(text.encode())
