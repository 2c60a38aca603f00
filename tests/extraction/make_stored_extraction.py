"""Writes stored/extraction_v1.zip: invented reports, and their corrected extraction.

Run it with the src folder of release 6dc5d5d and tests/ on PYTHONPATH. A later format gets a new file.
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from report_files import as_pdf, as_text, pages

from pensionlens import extract_reports

CORRECTIONS = """\
report,column,value,note,year_end
quillon.txt,discount_rate,1.95,Erratum,
quillon.txt,obligation,52000000,Restated,2020-12-31
scan.pdf,name,Tarn plc,,
scan.pdf,year_end,2022-03-31,,
scan.pdf,discount_rate,2.7,,
scan.pdf,obligation,900000,,
scan.pdf,plan_assets,800000,,
"""

if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        reports, out = Path(folder, "reports"), Path(folder, "out")
        reports.mkdir()
        (reports / "quillon.txt").write_bytes(as_text(pages()))
        (reports / "scan.pdf").write_bytes(as_pdf([[]]))
        extract_reports(reports, out)
        (out / "corrections.csv").write_text(CORRECTIONS)
        extract_reports(reports, out)
        shutil.make_archive(str(Path(__file__).with_name("stored") / "extraction_v1"), "zip", folder)
