"""Tables and placed boxes, against where Chromium draws them."""

import base64
import io
import random
import shutil

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from pensionlens.filings.sources.opening import open_report

DRAWN = """() => {
    const found = {}, walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        const node = walker.currentNode, range = document.createRange();
        range.selectNode(node);
        const box = (node.parentElement.closest("td") || range).getBoundingClientRect();
        if (box.width) found[node.data.trim()] = [box.left, box.top, box.right, box.bottom];
    }
    return found;
}"""
COLUMN = 20


@pytest.fixture(scope="module")
def drawn():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=["--disable-gpu"])
        page = browser.new_page(offline=True)

        def places(markup):
            page.set_content(markup)
            page.evaluate("document.fonts.ready")
            return page.evaluate(DRAWN)

        yield places


def pages(markup):
    return open_report("report.html", markup.encode(), lambda _: True).document.pages


def test_cells_lie_in_the_columns_that_a_browser_gives_them(drawn):
    draw, names = random.Random(0).choice, iter(range(10**6))

    def cell():
        spans = f"colspan={draw([1, 1, 1, 2, 3, 0, 'x', '2px'])} rowspan={draw([1, 1, 1, 1, 2, 3, 0])}"
        text = draw(["", "c{}", "c{}", "<b>c{}", "<div>c{}", "<p>c{}</p>"]).format(next(names))
        return f"<td {spans} {draw(['', '', '', '', 'hidden'])}>{text}{draw(['', '</td>'])}"

    def row():
        cells = "".join(cell() for _ in range(draw(range(6))))
        return f"{draw(['', '', '', '<tbody>'])}<tr>{cells}{draw(['', '</tr>'])}"

    tables = "".join(f"<table><col span=60>{''.join(row() for _ in range(6))}</table>" for _ in range(60))
    style = (
        f"body{{margin:0}}table{{table-layout:fixed;border-spacing:0;width:{60 * COLUMN}px}}td{{padding:0}}"
    )
    markup = f"<!DOCTYPE html><style>{style}col{{width:{COLUMN}px}}</style>{tables}"
    expected = {text: (round(box[0] / COLUMN), round(box[2] / COLUMN)) for text, box in drawn(markup).items()}
    found = {piece.text: piece[1:3] for page in pages(markup) for line in page.lines for piece in line.pieces}
    assert len(expected) > 400 and found == expected


def narrow_font():
    """Far from any common font, so that a guess at its widths would show."""
    glyphs = {code: f"g{code}" for code in range(32, 127)}
    names = [".notdef", *glyphs.values()]
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0)), pen.lineTo((0, 500)), pen.lineTo((200, 0)), pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(glyphs)
    builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    builder.setupHorizontalMetrics({name: (250 + 50 * (at % 4), 0) for at, name in enumerate(names)})
    builder.setupHorizontalHeader(ascent=1000, descent=0)
    builder.setupNameTable({"familyName": "narrow", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.font.flavor = "woff"
    builder.save(saved := io.BytesIO())
    return base64.b64encode(saved.getvalue()).decode()


def test_words_lie_where_a_browser_draws_a_converted_pdf(drawn):
    markup = f"""<!DOCTYPE html><style>
    body{{margin:0}} @font-face{{font-family:ff1;src:url('data:font/woff;base64,{narrow_font()}')}}
    #all{{position:absolute;top:0;left:0}} .pf{{position:relative;width:600px;height:800px}}
    .c{{position:absolute;left:100px;bottom:300px;width:400px;height:200px}}
    .t{{position:absolute;white-space:pre;font:40px/1 ff1;font-family:ff1;height:40px;transform-origin:0 100%}}
    .t span{{position:relative}} ._{{display:inline-block}} ._1{{width:400px}} ._2{{margin-left:-8px}}
    .m0{{transform:matrix(.25,0,0,.25,0,0)}} .m1{{transform:matrix(0,-.25,.25,0,0,0)}}
    .x0{{left:30px}} .y0{{bottom:700px}} .y1{{bottom:50px}} .ls{{letter-spacing:4px;word-spacing:-3px}}
    @media print{{.x0{{left:99pt}}}}
    </style><div id=all><div class=pf>
    <div class="t m0 x0 y0">Present value of the obligation<span class="_ _1"> </span>(356.2)<span
      class="_ _2"></span><span class="_ _1"> </span>548.7</div>
    <div class=c><div class="t m0 x0 y1 ls">Discount rate<span class="_ _1"> </span>4.80</div></div>
    <div style="--p:absolute"><div style="position:var(--p);top:90pt">
      <span class=t style="left:1in">Inflation</span></div></div>
    <div class=t style="left:50%;top:10%;transform:translate(5px,9px) scale(.5);
      transform-origin:top right;width:90px">RPI</div>
    <div class="t m1 x0 y1">Sideways</div>
    </div></div>"""
    expected = {text: box for text, box in drawn(markup).items() if text}
    level, turned = pages(markup)
    ((text, left, top, right, bottom, _),) = turned.words
    found = {word.text: word[1:5] for word in level.words} | {text: (top, 800 - right, bottom, 800 - left)}
    assert found == {text: pytest.approx(box, abs=1.5) for text, box in expected.items()}
    assert (turned.turns, turned.width, turned.height) == (1, 800, 600)
