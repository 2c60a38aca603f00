"""The Inline XBRL specification, from markup to facts."""

import math
import random
from datetime import date

import pytest

from pensionlens.filings.sources.html import html_pages
from pensionlens.xbrl.formats import tagged_number
from pensionlens.xbrl.inline import FactGatherer

HEADER = """<ix:header><xbrli:context id="c"><xbrli:period><xbrli:instant>{end}</xbrli:instant></xbrli:period>
</xbrli:context><xbrli:unit id="u"><xbrli:measure>iso4217:USD</xbrli:measure></xbrli:unit></ix:header>"""


def gathered(body, end="2023-12-31"):
    return html_pages(
        f"<html><body>{HEADER.format(end=end)}<p>Report {body}</p></body></html>", lambda text: True
    )[1]


def values(body):
    return {fact.concept: fact.value for fact in gathered(body)}


def words(text, more="", name="a"):
    return f'<ix:nonNumeric name="{name}" contextRef="c" {more}>{text}</ix:nonNumeric>'


def number(text, more="", name="n"):
    return f'<ix:nonFraction name="{name}" contextRef="c" unitRef="u" {more}>{text}</ix:nonFraction>'


def continuation(name, text, then=""):
    onward = f'continuedAt="{then}"' if then else ""
    return f'<ix:continuation id="{name}" {onward}>{text}</ix:continuation>'


FIRST = words("One ", 'continuedAt="x"')


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            continuation("y", "Three") + FIRST + " not this " + continuation("x", "Two ", "y"),
            {"a": "One Two Three"},
        ),
        (FIRST + continuation("x", "Two ", "y") + continuation("y", "Three", "x"), {}),
        (FIRST + continuation("x", "Two ", "x"), {}),
        (FIRST, {}),
        (FIRST + continuation("x", "Two") + continuation("x", "Three"), {}),
        (FIRST + continuation("x", "<ix:exclude>page 2</ix:exclude>Two"), {"a": "One Two"}),
        (words(f"One <ix:exclude>see {number(7)}</ix:exclude>Two"), {"a": "One Two", "n": 7}),
        (words(f"One {words('Two', name='b')}"), {"a": "One Two", "b": "Two"}),
        (words("word " * 100 + number(7)), {"n": 7}),
        (words("One" + " " * 500 + "Two"), {"a": "One Two"}),
        (number(number(7, name="m"), 'sign="-"'), {"m": 7, "n": -7}),
        (number("1" + number(7, name="m")), {"m": 7}),
        (number("", 'xsi:nil="true" format="ixt:fixed-zero"'), {}),
        (words("17.5", 'format="ixt-sec:duryear"'), {"a": 17.5}),
    ],
)
def test_continuations_exclusions_nesting_and_nil(body, expected):
    assert values(body) == expected


@pytest.mark.parametrize(
    ("text", "form", "expected"),
    [
        ("1 234.5", "num-dot-decimal", 1234.5),
        ("1'234.5", "num-dot-decimal-apos", 1234.5),
        ("1.234,5", "num-comma-decimal", 1234.5),
        ("\N{EM DASH}", "fixed-zero", 0),
        ("None", "numwordsen", 0),
        ("two hundred and twenty-five thousand", "numwordsen", 225_000),
        ("1.234,5", "num-dot-decimal", None),
        ("1,5", "", None),
        ("-5", "", None),
        ("several", "numwordsen", None),
        ("12", "date-day-month", None),
    ],
)
def test_formats(text, form, expected):
    if expected is None:
        with pytest.raises(ValueError, match="number"):
            tagged_number(text, {"format": f"ixt:{form}"})
    else:
        assert tagged_number(text, {"format": f"ixt:{form}"}) == expected


def test_midnight_is_the_end_of_the_day_before():
    assert gathered(number(1), "2024-01-01T00:00:00")[0].end == date(2023, 12, 31)


def test_deep_nesting_and_long_chains_finish():
    """Quadratic work on either would take minutes."""
    gatherer, tagged = FactGatherer(), {"name": "a", "contextref": "c"}
    gatherer.start("context", {"id": "c"})
    gatherer.start("instant", {})
    gatherer.data("2023-12-31", None)
    gatherer.end("instant")
    gatherer.end("context")
    for at in range(20_000):
        gatherer.start("nonnumeric", tagged | {"continuedat": "0"})
        gatherer.start("continuation", {"id": str(at), "continuedat": str(at + 1)})
        gatherer.end("continuation")
        gatherer.data("", (1, 1))
        gatherer.end("unit")
    gatherer.start("nonnumeric", tagged)
    gatherer.data("innermost", (1, 1))
    for _ in range(20_001):
        gatherer.end("nonnumeric")
    assert [fact.value for fact in gatherer.facts()] == ["innermost"]


def test_any_stream_of_events_gives_only_sound_facts():
    tags = [
        "nonfraction",
        "nonnumeric",
        "continuation",
        "exclude",
        "context",
        "unit",
        "instant",
        "explicitmember",
    ]
    texts = [
        "1",
        "2,000.5",
        " ",
        "x" * 300,
        "2023-12-31",
        "0001-01-01T00:00:00",
        "\N{SUPERSCRIPT TWO}",
        "nan",
    ]
    noise = ["c", "u", "-", "6", "INF", "nan", "9" * 5000, "fixed-zero", "numwordsen", "true"]
    names = ["id", "continuedat", "scale", "decimals", "sign", "format", "xsi:nil"]
    pick, found = random.Random(0), 0
    for _ in range(500):
        gatherer = FactGatherer()
        for tag, name, part, text in (
            ("context", "c", "instant", "2023-12-31"),
            ("unit", "u", "measure", "USD"),
        ):
            gatherer.start(tag, {"id": name})
            gatherer.start(part, {})
            gatherer.data(text, None)
            gatherer.end(part)
            gatherer.end(tag)
        opened = []
        for _ in range(30):
            if pick.random() < 0.5:
                opened.append(pick.choice(tags))
                odd = {pick.choice(names): pick.choice(noise)}
                gatherer.start(opened[-1], {"name": "a", "contextref": "c", "unitref": "u"} | odd)
                gatherer.data(pick.choice(texts), pick.choice([None, (1, 1)]))
            else:
                gatherer.end(opened.pop() if opened and pick.random() < 0.8 else pick.choice(tags))
        for fact in gatherer.facts():
            found += 1
            assert len(fact.value) <= 200 if isinstance(fact.value, str) else math.isfinite(fact.value)
    assert found > 300
