"""CPU time and memory of `pensionlens extract`, beside the least that reading the same reports can cost.

Exits with 1 if a target is missed.
"""

import argparse
import json
import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2

from pensionlens.filings.sources.archives import ReportSearch

PHRASES = re.compile(
    "discount rate|defined benefit|plan assets|scheme assets|present value|fair value|pension scheme"
    "|retirement benefit|actuarial|inflation|service cost|benefits paid",
    re.IGNORECASE,
)
TEXT_TARGET, PDF_TARGET, MEMORY_TARGET = 5.0, 1.5, 1.5

# Imports are left out of the time: they cost the same for one report as for a thousand. There is one worker, as in
# the baselines, because two that share a core each take more CPU time.
MEASURE = """
import json, os, resource, sys
from pensionlens import extract_reports
before = sum(os.times()[:4])
extract_reports(sys.argv[1], sys.argv[2], country=sys.argv[3], workers=1)
peaks = [resource.getrusage(who).ru_maxrss / 1e3 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
print(json.dumps([sum(os.times()[:4]) - before, max(peaks)]))
"""


def extraction(reports: Path, out: Path, country: str = "GB") -> tuple[float, float]:
    """The CPU seconds of all its processes, and the peak memory of the largest in MB."""
    command = [sys.executable, "-c", MEASURE, reports, out, country]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def regex_seconds(folder: Path) -> float:
    start = time.process_time()
    for file in folder.iterdir():
        PHRASES.findall(file.read_text(encoding="utf-8"))
    return time.process_time() - start


def pdf_text_seconds(folder: Path) -> float:
    start = time.process_time()
    for file in folder.iterdir():
        with pypdfium2.PdfDocument(file) as pdf:
            for page in pdf:
                page.get_textpage().get_text_range()
    return time.process_time() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", type=Path, nargs="?", default=Path("../shared/data/reports"))
    parser.add_argument("--every", type=int, default=1, help="take every Nth text report")
    parser.add_argument("--pdf-copies", type=int, default=5)
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        texts, tenth, pdfs = folders = [Path(scratch, name) for name in ("texts", "tenth", "pdfs")]
        for folder in folders:
            folder.mkdir()
        for at, file in enumerate(ReportSearch([arguments.reports])):
            if file.name.endswith(".pdf"):
                for copy in range(arguments.pdf_copies):  # Identical files would be read once.
                    (pdfs / f"{copy}-{file.name}").write_bytes(file.content + b"\n" * copy)
            elif file.name.endswith(".txt") and at % arguments.every == 0:
                for folder in (texts, tenth) if at % (10 * arguments.every) == 0 else (texts,):
                    (folder / file.name).write_bytes(file.content)
        count = {folder: len(list(folder.iterdir())) for folder in folders}
        text_s, all_mb = extraction(texts, Path(scratch, "all"))
        again_s, _ = extraction(texts, Path(scratch, "all"))
        _, tenth_mb = extraction(tenth, Path(scratch, "some"))
        pdf_s, _ = extraction(pdfs, Path(scratch, "from-pdf"), "US")
        regex_s, plain_s = regex_seconds(texts), pdf_text_seconds(pdfs)
    results = [
        (
            f"{count[texts]} text reports: {text_s:.1f} s, one regex pass {regex_s:.1f} s",
            text_s / regex_s,
            TEXT_TARGET,
        ),
        (
            f"{count[pdfs]} PDFs: {pdf_s:.1f} s, PDFium's plain text {plain_s:.1f} s",
            pdf_s / plain_s,
            PDF_TARGET,
        ),
        (
            f"Peak memory: {all_mb:.0f} MB, for {count[tenth]} reports {tenth_mb:.0f} MB",
            all_mb / tenth_mb,
            MEMORY_TARGET,
        ),
    ]
    for words, ratio, target in results:
        print(f"{words}. Ratio {ratio:.2f}, target {target:g}: {'met' if ratio <= target else 'MISSED'}")
    print(f"The text reports again, from stored readings: {again_s:.1f} s")
    return int(any(ratio > target for _, ratio, target in results))


if __name__ == "__main__":
    sys.exit(main())
