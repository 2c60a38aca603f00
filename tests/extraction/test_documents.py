import gzip
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_files import as_html, as_pdf, as_text, lines, pages, tarred, zipped

from pensionlens import InputError
from pensionlens.filings.sources import limits
from pensionlens.filings.sources import pdf as documents_pdf
from pensionlens.filings.sources.archives import ReportSearch, short_names
from pensionlens.filings.sources.opening import open_report

REPORT = pages()
TEXT, HTML, PDF = as_text(REPORT), as_html(REPORT), as_pdf(REPORT)


def shown(content, name="report"):
    text = open_report(name, content).document.text
    return [[line.strip() for line in page.split("\n")] for page in text.rstrip("\f").split("\f")]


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


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("<table><tr><td>Rate<sup>1</sup><td>4.5<sup>(2)</sup><td>%</table>", ["Rate 4.5%"]),
        ("<p>31<sup>st</sup> Dec<b>ember</b></p><script>var x = 1</script>", ["31st December"]),
        ("<p>a</p><div style='DISPLAY: none'><p>b</p></div><p>c&nbsp;&amp;d<br>e", ["a", "c &d", "e"]),
        ("<pre>Rate   4.5\nAssets  12</pre>", ["Rate 4.5", "Assets 12"]),
        ("<title/><script/><table><tr><td><table><tr><td>a<tr><td>b</table></table>", ["a", "b"]),
        (
            "<div style='top:9px'>Rate</div><div style='top:9px'>4.5</div><div style='top:20px'>x</div>",
            ["Rate 4.5", "x"],
        ),
        ("<div style='margin-top:9px'>a</div><div style='margin-top:9px'>b</div>", ["a", "b"]),
        (
            "<div class='c y1'><div class='t y7'>a</div></div><div class='c y2'><div class='t y7'>b</div></div>",
            ["a", "b"],
        ),
    ],
)
def test_html_is_laid_out_as_a_browser_would(markup, expected):
    assert shown(markup.encode(), "report.html") == [expected]


def test_an_entity_cannot_pull_in_a_file(tmp_path):
    (secret := tmp_path / "secret.txt").write_text("private")
    markup = f'<!DOCTYPE html [<!ENTITY e SYSTEM "{secret.as_uri()}">]><html><p>a &e;</p></html>'
    assert "private" not in open_report("report.xhtml", markup.encode()).document.text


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
        open_report("report.pdf", content)
    assert refusal.value.remedy


def test_the_limits_of_pages_and_characters_hold(monkeypatch):
    monkeypatch.setattr(limits, "MOST_CHARACTERS", 300)
    for content in (TEXT, HTML, PDF):
        with pytest.raises(InputError, match="300 characters"):
            open_report("report", content)
    monkeypatch.setattr(documents_pdf, "MOST_PAGES", 1)
    with pytest.raises(InputError, match="more pages"):
        open_report("report", PDF)


def damaged(originals):
    def splice(content, start, length, noise):
        at = int(start * len(content))
        return content[:at] + noise + content[at + length :]

    return st.builds(splice, st.sampled_from(originals), st.floats(0, 1), st.integers(0, 400), st.binary())


@given(damaged([TEXT, HTML, PDF]))
def test_damage_gives_text_or_a_reason_and_nothing_else(content):
    with suppress(InputError):
        assert open_report("report", content).document.text.encode()


def found(folder, **files):
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return {file.name: file.fault or file.content for file in ReportSearch([folder])}


def test_reports_are_found_through_archives_and_nothing_is_unpacked(tmp_path):
    package = zipped({"reports/a.xhtml": HTML, "taxonomy/a.xsd": b"<x/>", "__MACOSX/._a.xhtml": b"\0"})
    outer = tarred({"package.zip": package, "../../b.pdf": PDF, "c.txt.gz": gzip.compress(TEXT)}, "xz")
    assert found(tmp_path, all=outer) == {"a.xhtml": HTML, "b.pdf": PDF, "c.txt": TEXT}
    assert [path.name for path in tmp_path.iterdir()] == ["all"]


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
