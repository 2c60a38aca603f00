"""An invented company's annual report, in each format that `extract` reads."""

import html
import io
import re
import tarfile
import zipfile


def pages(company="Quillon Works plc", year=2021, rate="1.90", obligation=48_200, assets=41_350):
    """Each line is a list of cells."""
    years, thousands = ["", str(year), str(year - 1)], ["", "£000", "£000"]
    heading = [[f"{company} Annual Report and Accounts {year}"], [f"For the year ended 31 December {year}"]]
    cover = [*heading, [f"{company} makes hinges, and is registered in England and Wales."]]
    cover.append([f"It sold more of them than in the year ended 31 December {year - 1}."])
    note = [
        *heading,
        ["21. Retirement benefit obligations"],
        ["The Group operates a defined benefit pension scheme in the UK."],
        ["The principal actuarial assumptions were as follows:"],
        years,
        ["Discount rate", f"{rate}%", "1.35%"],
        ["RPI inflation", "3.30%", "2.95%"],
        ["Rate of increase in salaries", "2.80%", "2.45%"],
        ["The amounts recognised in the balance sheet are as follows:"],
        years,
        thousands,
        ["Present value of defined benefit obligation", f"({obligation:,})", "(51,900)"],
        ["Fair value of scheme assets", f"{assets:,}", "39,700"],
        ["Deficit in the scheme", f"({obligation - assets:,})", "(12,200)"],
        ["The weighted average duration of the defined benefit obligation is 17 years."],
    ]
    return [cover, note]


def lines(page):
    return [" ".join(cells).strip() for cells in page]


def as_text(report):
    return "\n".join(line for page in report for line in lines(page)).encode()


def as_html(report):
    """As filers write it: paragraphs within cells, and a cell for each bracket and percent sign."""

    def row(cells):
        parts = (part for cell in cells for part in re.split(r"([)%])$", cell))
        return "<tr>" + "".join(f"<td><p>{html.escape(part)}</p></td>" for part in parts) + "</tr>"

    tables = (f"<table>{''.join(map(row, page))}</table>" for page in report)
    return f"""<html><body>{'<hr style="page-break-after:always">'.join(tables)}</body></html>""".encode()


def as_pdf(report, by_column=False, encrypted=False):
    def drawing(page):
        cells = [(column, row, cell) for row, line in enumerate(page) for column, cell in enumerate(line)]
        return b"".join(
            b"BT /F 9 Tf %d %d Td <%s> Tj ET\n"
            % ([40, 380, 460][column], 800 - 14 * row, cell.encode("cp1252").hex().encode())
            for column, row, cell in (sorted(cells) if by_column else cells)
        )

    return pdf_of_drawings([drawing(page) for page in report], encrypted=encrypted)


def pdf_of_drawings(drawings, font=b"Helvetica", encrypted=False):
    kids = b" ".join(b"%d 0 R" % (4 + 2 * at) for at in range(len(drawings)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        b"<< /Type /Pages /Kids [%s] /Count %d >>" % (kids, len(drawings)),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /%s /Encoding /WinAnsiEncoding >>" % font,
    ]
    for stream in drawings:
        page = b"/Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Resources << /Font << /F 3 0 R >> >>"
        objects.append(b"<< %s /Contents %d 0 R >>" % (page, len(objects) + 2))
        objects.append(b"<< /Length %d >>\nstream\n%sendstream" % (len(stream), stream))
    content, offsets = b"%PDF-1.4\n", []
    for number, body in enumerate(objects, 1):
        offsets.append(b"%010d 00000 n \n" % len(content))
        content += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    key = b"<" + b"ab" * 32 + b">"
    lock = b"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O %s /U %s >> /ID [<01> <01>]" % (key, key)
    trailer = b"trailer\n<< /Root 1 0 R /Size %d %s >>\n" % (len(objects) + 1, lock if encrypted else b"")
    table = b"xref\n0 %d\n0000000000 65535 f \n%s" % (len(objects) + 1, b"".join(offsets))
    return content + table + trailer + b"startxref\n%d\n%%%%EOF\n" % len(content)


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(members, compression=""):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()
