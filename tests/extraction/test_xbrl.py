import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SHARED, needs_shared

from pensionlens.filings.records import Figure, Reading
from pensionlens.filings.sources.opening import open_report
from pensionlens.filings.tags import with_tags
from pensionlens.xbrl.formats import tagged_number

PLAN = "us-gaap:DefinedBenefitPlan"
OBLIGATION, ASSETS, STATUS = (
    PLAN + name for name in ("BenefitObligation", "FairValueOfPlanAssets", "FundedStatusOfPlan")
)
RATE = f"{PLAN}AssumptionsUsedCalculatingBenefitObligationDiscountRate"
PENSIONS, HEALTH = (
    "Type=PensionPlansDefinedBenefitMember",
    "Type=OtherPostretirementBenefitPlansDefinedBenefitMember",
)


def fact(concept, text, members="", year=2023, **attributes):
    return concept, text, members, year, {"scale": -2 if "Rate" in concept else 6} | attributes


def filing(*facts, unit="USD"):
    """An invented filing, in which each fact has a line of its own after the name's."""
    contexts, rows = [], []
    for at, (concept, text, members, year, attributes) in enumerate(facts):
        pairs = (member.split("=") for member in members.split())
        segment = "".join(
            f'<xbrldi:explicitMember dimension="a:{axis}">a:{name}</xbrldi:explicitMember>'
            for axis, name in pairs
        )
        period = f"<xbrli:period><xbrli:instant>{year}-12-31</xbrli:instant></xbrli:period>"
        contexts.append(f'<xbrli:context id="c{at}">{segment}{period}</xbrli:context>')
        more = " ".join(f'{key}="{value}"' for key, value in ({"decimals": -6} | attributes).items())
        tag = (
            f'<ix:nonFraction name="{concept}" contextRef="c{at}" unitRef="u" {more}>{text}</ix:nonFraction>'
        )
        rows.append(f"<tr><td>Row {at}</td><td>{tag}</td></tr>")
    return f"""<?xml version="1.0" encoding="UTF-8"?><html xmlns="http://www.w3.org/1999/xhtml"><body>
        <ix:header>{"".join(contexts)}<xbrli:unit id="u"><xbrli:measure>iso4217:{unit}</xbrli:measure></xbrli:unit>
        </ix:header><p><ix:nonNumeric name="dei:EntityRegistrantName" contextRef="c0">Quillon Inc.</ix:nonNumeric></p>
        <table>{"".join(rows)}</table></body></html>""".encode()


def read(content, country="US", **from_text):
    opened = open_report("report", content, lambda text: True)
    figures = tuple(Figure(column, value, None, 1, "text") for column, value in from_text.items())
    return with_tags(Reading("report", bool(figures), figures), opened.document, opened.facts, country)


def values(figures, *columns):
    return [next((figure.value for figure in figures if figure.column == name), None) for name in columns]


def core(reading):
    return values(reading.figures, "discount_rate", "obligation", "plan_assets")


def test_pensions_are_taken_and_cited_but_not_retiree_health_nor_a_rounded_repeat():
    reading = read(
        filing(
            fact(OBLIGATION, "300", HEALTH),
            fact(OBLIGATION, "1.2", PENSIONS, scale=9, decimals=-8),
            fact(OBLIGATION, "1,234", PENSIONS),
            fact(OBLIGATION, "1,534"),
            fact(OBLIGATION, "1,400", PENSIONS, 2022),
            fact(ASSETS, "1,000", PENSIONS),
            fact(ASSETS, "600", f"{PENSIONS} Class=EquitySecuritiesMember"),
            fact(RATE, "5.4", HEALTH),
            fact(RATE, "5.15", PENSIONS),
        )
    )
    assert core(reading) == [5.15, 1234e6, 1000e6]
    assert values(reading.figures, "name", "year_end") == ["Quillon Inc.", "2023-12-31"]
    assert values(reading.comparatives, "year_end", "obligation") == ["2022-12-31", 1400e6]
    cited = next(figure for figure in reading.figures if figure.column == "obligation")
    assert cited.line == 4 and cited.quote.startswith(f"Row 2 1,234 [{OBLIGATION}")


def test_the_countrys_own_plans_are_summed():
    content = filing(
        fact(OBLIGATION, "900", PENSIONS),
        fact(OBLIGATION, "500", "Place=US Tax=QualifiedPlanMember"),
        fact(OBLIGATION, "70", "Place=US Tax=NonqualifiedPlanMember"),
        fact(OBLIGATION, "330", "Place=GB"),
        fact(ASSETS, "480", "Place=US Tax=QualifiedPlanMember"),
        fact(ASSETS, "310", "Place=GB"),
        fact(RATE, "5.0", PENSIONS),
    )
    assert core(read(content)) == [5.0, 570e6, 480e6]
    british = read(content, "GB")
    assert core(british) == [None, 330e6, 310e6]
    assert values(british.figures, "currency", "reporting_currency") == ["GBP", "USD"]


def test_a_group_total_stands_only_for_the_filers_own_country_and_only_if_nothing_is_foreign():
    total = fact(OBLIGATION, "900", PENSIONS)
    assert not read(filing(total), "GB").has_scheme
    assert not read(filing(total, fact(OBLIGATION, "200", "Place=ForeignPlanMember"))).has_scheme


def test_an_ifrs_total_gives_way_to_a_split_in_the_text():
    content = filing(
        fact("ifrs-full:Assets", "5,000"),
        fact("ifrs-full:DefinedBenefitObligationAtPresentValue", "900"),
        unit="GBP",
    )
    assert core(read(content, "GB"))[1] == 900e6
    assert values(read(content, "GB", obligation=700e6).figures, "obligation", "total_assets") == [700e6, 5e9]


@pytest.mark.parametrize(("status", "expected"), [("99", [None, 900e6, 800e6]), ("150", [None] * 3)])
def test_tags_must_agree_with_the_funded_status(status, expected):
    content = filing(fact(OBLIGATION, "900"), fact(ASSETS, "800"), fact(STATUS, status, sign="-"))
    assert core(read(content)) == expected


def test_conflicting_or_unscaled_tags_give_nothing():
    facts = fact(OBLIGATION, "900"), fact(ASSETS, "800"), fact(ASSETS, "810"), fact(RATE, "5.1", scale=0)
    assert core(read(filing(*facts))) == [None, 900e6, None]


def test_figures_that_the_text_gave_for_other_plans_are_dropped():
    content = filing(fact(OBLIGATION, "900"))
    assert values(read(content, obligation=900e6, duration=12.0).figures, "duration") == [12.0]
    assert values(read(content, obligation=300e6, duration=12.0).figures, "duration") == [None]


@given(st.integers(0, 10**11), st.integers(-2, 6))
def test_a_number_reads_the_same_in_either_format(hundredths, scale):
    point = f"{hundredths // 100:,}.{hundredths % 100:02}"
    comma = point.translate(str.maketrans(",.", ".,"))
    for text, form in ((point, "ixt:num-dot-decimal"), (comma, "ixt:numcommadecimal")):
        number = tagged_number(text, {"format": form, "scale": str(scale), "sign": "-"})
        assert number == pytest.approx(-hundredths * 10.0 ** (scale - 2), rel=1e-12)


@given(st.text(max_size=6), st.sampled_from(["scale", "decimals", "format", "sign", "contextRef"]))
def test_a_malformed_tag_costs_only_its_own_fact(noise, attribute):
    noise = "".join(filter(str.isalnum, noise))
    content = filing(fact(OBLIGATION, "900"), fact(ASSETS, "800"), fact(RATE, noise, **{attribute: noise}))
    assert core(read(content))[1:] == [900e6, 800e6]


@needs_shared
def test_a_real_filing_that_splits_its_us_plans():
    content = (SHARED / "data/reports/other/johnson-johnson-2024.html").read_bytes()
    assert core(read(content)) == [4.95, 20_136e6, 22_250e6]


def test_a_figure_is_cited_from_its_own_row_in_a_filing_of_one_line():
    content = filing(fact(ASSETS, "900"), fact(OBLIGATION, "900")).replace(b"\n", b" ")
    cited = next(figure for figure in read(content).figures if figure.column == "obligation")
    assert (cited.line, cited.cell) == (1, "table 1, row 2, column 2")
    assert cited.quote.startswith("Row 1 900")
