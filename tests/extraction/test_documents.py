import gzip
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_files import as_html, as_pdf, as_text, lines, pages, tarred, zipped

from pensionlens import InputError
from pensionlens.filings.layout.words import lines_of
from pensionlens.filings.sources import limits
from pensionlens.filings.sources import pdf as documents_pdf
from pensionlens.filings.sources.archives import ReportSearch, short_names
from pensionlens.filings.sources.opening import open_report

REPORT = pages()
TEXT, HTML, PDF = as_text(REPORT), as_html(REPORT), as_pdf(REPORT)


def opened(content, name="report"):
    return open_report(name, content, lambda _: True).document.pages


def shown(content, name="report"):
    found = {}
    for page in opened(content, name):
        found.setdefault(page.number, []).extend(" ".join(line.text.split()) for line in lines_of(page))
    return [list(filter(None, page)) for page in found.values() if any(page)]


@pytest.mark.parametrize(
    "content", [HTML, PDF, as_pdf(REPORT, by_column=True)], ids=["html", "pdf", "by column"]
)
def test_each_row_of_a_table_is_a_line_of_its_page(content):
    assert shown(content) == [lines(page) for page in REPORT]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(encoding, line_end):
    assert shown(TEXT.decode().replace("\n", line_end).encode(encoding)) == shown(TEXT)


def test_a_damaged_byte_does_not_change_the_encoding():
    assert "£000 £000" in shown(TEXT + b"\n\xff\0")[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "mac-roman", "iso-8859-15", "cp1252"])
@pytest.mark.parametrize("declaration", ['<meta charset="{}">', "<?xml version='1.0' encoding='{}'?>"])
def test_html_is_read_in_the_encoding_that_it_declares(encoding, declaration):
    markup = f"{declaration.format(encoding)}<html><p>£5 or €6</p></html>"
    assert shown(markup.encode(encoding)) == [["£5 or €6"]]


@pytest.mark.parametrize(
    "declared", ["utf-8", "utf-16", "latin1", "rot13", "hex", "idna", "cp037", "unheard-of"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_false_declaration_is_not_believed(declared, encoding):
    assert shown(f"<html><meta charset={declared}><p>£5 or €6</p></html>".encode(encoding)) == [["£5 or €6"]]


TABLE = "<table><tr><td>Rate</td><td></td><td>1.9</td></tr></table>"


@pytest.mark.parametrize("name", ["a.txt", "a.md", "a.html", "a"])
@pytest.mark.parametrize(
    "content",
    [
        "**Note**\n\n| Rate | | 1.9 |\n|---|---|---|",
        f"{TABLE}\n\n# One\n\n# Two\n\n**Note**",
        f"<html><body>{TABLE}</body></html>\n\n## One\n\n## Two\n\n**Note**",
        f"<!DOCTYPE html><p>Note</p>{TABLE}<pre>\n## a\n## b</pre>",
        f"<div>\nNo<b>te</b></div>{TABLE}",
        f"<!--{' ' * 9_000}--><html><p>Note</p>{TABLE}</html>",
    ],
    ids=["pipes", "table first", "wrapped table", "html", "fragment", "long comment"],
)
def test_the_content_decides_the_format(content, name):
    found = [line for page in opened(content.encode(), name) for line in page.lines]
    assert "Note" in [line.text for line in found]
    assert [[piece.left for piece in line.pieces] for line in found if line.table] == [[0, 2]]


@pytest.mark.parametrize(
    "text",
    [
        "Profit *\n# Restated *\n## Unaudited\n### Net",
        "<TABLE>\n<S> <C>\na <b\n</TABLE>",
        "Nil | - | -\n- | -\n| ||\n|||\n|||",
    ],
)
def test_text_with_a_few_marks_is_still_text(text):
    assert [line.text for line in opened(text.encode(), "a.txt")[0].lines] == text.split("\n")


def test_an_edgar_submission_gives_the_documents_that_people_read():
    documents = {
        "10-K": "<html><p>Cover</p></html>",
        "GRAPHIC": "begin 644 a.jpg\nM<TD>",
        "EX-13": f"<XBRL>\n<html>{TABLE}</html>\n</XBRL>",
        "EX-21": "A <b> Ltd",
        "XML": "<html><p>Rendered</p></html>",
    }
    parts = (
        f"<DOCUMENT>\n<TYPE>{kind}\n<TEXT>\n{body}\n</TEXT>\n</DOCUMENT>" for kind, body in documents.items()
    )
    filing = "<SEC-DOCUMENT>\n<SEC-HEADER>\n</SEC-HEADER>\n" + "\n".join(parts)
    found = [(line.text, line.number) for page in opened(filing.encode(), "a.txt") for line in page.lines]
    assert found == [("Cover", 7), ("Rate 1.9", 21), ("A <b> Ltd", 28)]
    with pytest.raises(InputError, match="cut short"):
        opened(filing[: filing.index("1.9")].encode())


def test_an_entity_cannot_pull_in_a_file(tmp_path):
    (secret := tmp_path / "secret.txt").write_text("private")
    markup = f'<!DOCTYPE html [<!ENTITY e SYSTEM "{secret.as_uri()}">]><html><p>a &e;</p></html>'
    assert "private" not in str(shown(markup.encode(), "report.xhtml"))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "empty"),
        (as_pdf(REPORT, encrypted=True), "encrypted"),
        (PDF[:-300], "cut short"),
        (PDF + PDF[:900], "cut short"),
        (b"%PDF-1.4 nothing %%EOF", "damaged"),
        (HTML[:-300], "cut short"),
        (b"<html><img src='page1.png'></html>", "no text"),
        (bytes(range(256)) * 9, "not PDF, HTML or text"),
        (b"Access denied", "named as a PDF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_a_reason_and_a_remedy(content, reason):
    with pytest.raises(InputError, match=reason) as refusal:
        opened(content, "report.pdf")
    assert refusal.value.remedy


def test_the_limits_of_pages_and_characters_hold(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CHARACTERS", 300)
    for content in (TEXT, HTML, PDF):
        with pytest.raises(InputError, match="300 characters"):
            opened(content)
    monkeypatch.setattr(documents_pdf, "MOST_PAGES", 1)
    with pytest.raises(InputError, match="more pages"):
        opened(PDF)


def damaged(originals):
    def splice(content, start, length, noise):
        at = int(start * len(content))
        return content[:at] + noise + content[at + length :]

    return st.builds(splice, st.sampled_from(originals), st.floats(0, 1), st.integers(0, 400), st.binary())


@given(damaged([TEXT, HTML, PDF]))
def test_damage_gives_text_or_a_reason_and_nothing_else(content):
    with suppress(InputError):
        assert "".join(map("".join, shown(content))).encode()


def found(folder, **files):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return {file.name: file.fault or file.content for file in ReportSearch([folder])}


def test_reports_are_found_through_archives_and_nothing_is_unpacked(tmp_path):
    package = zipped({"reports/a.xhtml": HTML, "taxonomy/a.xsd": b"<x/>", "__MACOSX/._a.xhtml": b"\0"})
    outer = tarred({"package.zip": package, "../../b.pdf": PDF, "c.txt.gz": gzip.compress(TEXT)}, "xz")
    assert found(tmp_path, all=outer) == {"a.xhtml": HTML, "b.pdf": PDF, "c.txt": TEXT}
    assert [path.name for path in tmp_path.iterdir()] == ["all"]


def test_markdown_is_a_report_unless_it_is_a_note_on_the_folder(tmp_path):
    notes = dict.fromkeys(["README.md", "readme.txt", "LICENSE", "CHANGELOG.md"], b"x")
    reports = dict.fromkeys(["a.md", "b.markdown", "readmere-2023.md"], TEXT)
    assert found(tmp_path, z=zipped({"c.md": TEXT, "docs/README.md": b"x"}), **notes, **reports).keys() == {
        *reports,
        "c.md",
    }
    search = ReportSearch([tmp_path, tmp_path / "README.md"])
    assert "README.md" in [file.name for file in search] and search.passed_over == 4


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize(
    ("link", "rate"), [("css/a%20b.css", "1.8"), ("gone.css", "1.83"), ("../outside.css", "1.83")]
)
def test_a_style_sheet_in_the_reports_folder_is_applied(tmp_path, packed, link, rate):
    sheet = b".mark {\n vertical-align: super }\n"
    report = f'<html><link rel="stylesheet" href="{link}"/>\n<p>1.8<span class="mark">3</span></p></html>'
    files = {"reports/a.xhtml": report.encode(), "reports/css/a b.css": sheet, "outside.css": sheet}
    for name, content in ({"package.zip": zipped(files)} if packed else files).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    (page,) = opened(found(tmp_path)["a.xhtml"])
    assert [(line.text, line.number) for line in page.lines] == [(rate, 2)]


def test_an_oversized_file_is_refused_and_its_neighbours_are_not(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_BYTES", 5_000)
    large = b"a" * 5_001
    files = found(tmp_path, a=large, b=gzip.compress(large), z=zipped({"c": large, "d": TEXT}))
    assert files.pop("d") == TEXT
    assert ["larger than the limit" in fault for fault in files.values()] == [True] * 3


@pytest.mark.parametrize("length", [1536, 2200])
def test_a_cut_archive_gives_its_whole_members_and_says_that_it_is_cut(tmp_path, length):
    files = found(tmp_path, all=tarred({"a.txt": TEXT, "b.txt": TEXT})[:length])
    assert files.pop("a.txt") == TEXT
    assert list(files) == ["all"] and "cut short" in files["all"]


def test_what_cannot_be_read_is_named(tmp_path):
    locked = bytearray(zipped({"locked.txt": TEXT}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    (tmp_path / "gone.pdf").symlink_to(tmp_path / "nowhere")
    (tmp_path / "loop").symlink_to(tmp_path)
    deep = zipped({"2": zipped({"3": zipped({"4": zipped({"5": TEXT})})})})
    files = found(tmp_path, **{"a.docx": zipped({"x": b"x"}), "b": bytes(locked), "c": deep})
    words = {
        "a.docx": "Save it as PDF",
        "locked.txt": "encrypted",
        "4": "deep",
        "gone.pdf": "cannot be opened",
    }
    assert files.keys() == words.keys() and all(words[name] in files[name] for name in words)


@given(damaged([zipped({"a": TEXT, "b": HTML}), tarred({"a": TEXT}), tarred({"a": TEXT}, "gz")]))
def test_a_damaged_archive_never_stops_the_search(tmp_path_factory, content):
    assert found(tmp_path_factory.mktemp("archive"), a=content, z=TEXT)["z"] == TEXT


@given(st.lists(st.lists(st.sampled_from("abc"), min_size=1, max_size=3).map("/".join), max_size=8))
def test_names_are_distinct_and_as_short_as_can_be(paths):
    names = short_names([f"/{path}" for path in paths])
    assert len(set(names)) == len(paths)
    lasts = [path[-1] for path in paths]
    assert all(name == last for name, last in zip(names, lasts, strict=True) if lasts.count(last) == 1)
