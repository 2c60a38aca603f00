"""CPU time and memory of `pensionlens extract`, beside the least that reading the same reports can cost.

Each figure is a ratio within one run. Exits with 1 if a target is missed.
"""

import argparse
import json
import re
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2

from pensionlens.filings.sources import ocr, scan
from pensionlens.filings.sources.archives import ReportSearch

PHRASES = re.compile(
    "discount rate|defined benefit|plan assets|scheme assets|present value|fair value|pension scheme"
    "|retirement benefit|actuarial|inflation|service cost|benefits paid",
    re.IGNORECASE,
)
TARGETS = {"text": 5.0, "pdf": 2.0, "scan": 0.5, "memory": 1.5}
SCAN = "cardinal-vaughan-2018.pdf"

# Imports are left out of the time: they cost the same for one report as for a thousand. There is one worker, as in
# the baselines, because two that share a core each take more CPU time. A process's ru_maxrss starts at its parent's,
# which here may hold the OCR model, so its own peak is taken from /proc.
MEASURE = """
import json, os, resource, sys
from pensionlens import extract_reports
before = sum(os.times()[:4])
extract_reports(sys.argv[1], sys.argv[2], country=sys.argv[3], workers=1)
own = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
peak = max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1e3
print(json.dumps([sum(os.times()[:4]) - before, peak]))
"""


@cache
def extraction(reports: Path, country: str = "GB") -> tuple[float, float]:
    """The CPU seconds of all its processes, and the peak memory of the largest in MB."""
    command = [sys.executable, "-c", MEASURE, reports, reports.with_suffix(".out"), country]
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


def text_ratio(scratch: Path, _: argparse.Namespace) -> tuple[str, float]:
    texts = scratch / "text"
    ours, plain = extraction(texts)[0], regex_seconds(texts)
    again = extraction.__wrapped__(texts)[0]
    return (
        f"{count(texts)} text reports: {ours:.1f} s ({again:.1f} s again), one regex pass {plain:.1f} s",
        ours / plain,
    )


def pdf_ratio(scratch: Path, _: argparse.Namespace) -> tuple[str, float]:
    pdfs = scratch / "pdf"
    ours, plain = extraction(pdfs, "US")[0], pdf_text_seconds(pdfs)
    return f"{count(pdfs)} PDFs: {ours:.1f} s, PDFium's plain text {plain:.1f} s", ours / plain


def scan_ratio(scratch: Path, arguments: argparse.Namespace) -> tuple[str, float]:
    """Against the same OCR on every page. Only the extraction's time includes starting OCR."""
    ours, content = extraction(scratch / "scan")[0], (scratch / "scan" / arguments.scan).read_bytes()
    with pypdfium2.PdfDocument(content) as pdf:
        pages = len(pdf)
    sample = range(1, pages + 1, arguments.every_page)
    ocr.load()
    start = time.process_time()
    scan.scanned_pages(content, sample, None, lambda _: None)
    every = (time.process_time() - start) * pages / len(sample)
    return (
        f"The scan: {ours:.0f} s, all its {pages} pages {every:.0f} s (from {len(sample)} of them)",
        ours / every,
    )


def memory_ratio(scratch: Path, _: argparse.Namespace) -> tuple[str, float]:
    many, few = scratch / "text", scratch / "memory"
    many_mb, few_mb = extraction(many)[1], extraction(few)[1]
    words = f"Peak memory for {count(many)} reports: {many_mb:.0f} MB, for {count(few)} {few_mb:.0f} MB"
    return words, many_mb / few_mb


def count(folder: Path) -> int:
    return len(list(folder.iterdir()))


def unpack(arguments: argparse.Namespace, scratch: Path) -> None:
    """Into a folder for each measure. That of `memory` has a tenth of the texts."""
    for measure in TARGETS:
        (scratch / measure).mkdir()
    texts = pdfs = 0
    for file in ReportSearch(arguments.reports):
        if file.name == arguments.scan:
            (scratch / "scan" / file.name).write_bytes(file.content)
        elif file.name.endswith(".pdf"):
            for copy in range(arguments.pdf_copies * (pdfs % arguments.every_pdf == 0)):
                # Identical files would be read once.
                (scratch / "pdf" / f"{copy}-{file.name}").write_bytes(file.content + b"\n" * copy)
            pdfs += 1
        elif file.name.endswith(".txt"):
            for measure, step in (("text", arguments.every), ("memory", 10 * arguments.every)):
                if texts % step == 0:
                    (scratch / measure / file.name).write_bytes(file.content)
            texts += 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", type=Path, nargs="*", default=[Path("../shared/data/reports")])
    parser.add_argument("--only", action="append", choices=TARGETS, help="may be repeated; default: all")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth text report")
    parser.add_argument("--every-pdf", type=int, default=1, metavar="N", help="take every Nth text PDF")
    parser.add_argument(
        "--every-page", type=int, default=1, metavar="N", help="time every Nth page of the scan"
    )
    parser.add_argument("--pdf-copies", type=int, default=1, metavar="N")
    parser.add_argument("--scan", default=SCAN, metavar="NAME", help="the scan among the reports")
    arguments = parser.parse_args()
    measures = {"text": text_ratio, "pdf": pdf_ratio, "scan": scan_ratio, "memory": memory_ratio}
    chosen, missed = arguments.only or TARGETS, False
    with TemporaryDirectory() as scratch:
        unpack(arguments, Path(scratch))
        if lacking := [measure for measure in chosen if not count(Path(scratch, measure))]:
            parser.error(f"no report was found for: {', '.join(lacking)}. Name others, or use --only.")
        for measure in chosen:
            words, ratio = measures[measure](Path(scratch), arguments)
            is_met = ratio <= TARGETS[measure]
            print(
                f"{words}. Ratio {ratio:.2f}, target {TARGETS[measure]:g}: {'met' if is_met else 'MISSED'}",
                flush=True,
            )
            missed |= not is_met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
