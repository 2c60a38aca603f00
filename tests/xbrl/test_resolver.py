"""From facts and their dimensions to one country's pension plans, in a report and in a table of facts."""

import random
from datetime import date

import pandas as pd
import pytest

from pensionlens.errors import NothingToReadError
from pensionlens.filings.records import Figure, Reading
from pensionlens.filings.sources.pages import Document
from pensionlens.filings.tags import with_tags
from pensionlens.ingest.vendors.xbrl_years import scheme_years
from pensionlens.xbrl.concepts import FUNDED_STATUS, PLAN_CONCEPTS, SENSITIVITY_CONCEPTS, named_step_pct
from pensionlens.xbrl.facts import Fact
from pensionlens.xbrl.figures import resolve
from pensionlens.xbrl.ledger import Filer, Ledger
from pensionlens.xbrl.members import ABROAD, Benefit, subject_of
from pensionlens.xbrl.plans import Doubt

END = date(2023, 12, 31)
CORE = ("discount_rate", "obligation", "plan_assets")
CONCEPTS = {column: concepts[0] for column, concepts in PLAN_CONCEPTS.items()} | {"status": FUNDED_STATUS[0]}
TYPE, PLACE, NAME, TAX = (
    f"RetirementPlan{of}Axis" for of in ("Type", "SponsorLocation", "Name", "TaxStatus")
)
PENSION = ((TYPE, "PensionPlansDefinedBenefitMember"),)
HEALTH = ((TYPE, "OtherPostretirementBenefitPlansDefinedBenefitMember"),)
SERP = ((TYPE, "SupplementalEmployeeRetirementPlanDefinedBenefitMember"),)
US, GB, FOREIGN = (((PLACE, member),) for member in ("US", "GB", "ForeignPlanMember"))
QUALIFIED, NONQUALIFIED = (((TAX, f"{kind}PlanMember"),) for kind in ("Qualified", "Nonqualified"))


def named(name):
    return ((NAME, f"{name}Member"),)


def plan(members, *core, unit="USD", **others):
    figures = dict(zip(CORE, core, strict=False)) | others
    return [
        Fact(
            CONCEPTS.get(name, name),
            float(value),
            END,
            0,
            frozenset(members),
            "pure" if "rate" in name else unit,
        )
        for name, value in figures.items()
        if value is not None
    ]


def resolved(facts, country="US"):
    return resolve(Ledger(facts, Filer(facts), END), country)


def values(found, *columns):
    return [found.figures[name].value if name in found.figures else None for name in columns or CORE]


def extracted(facts, *, only_abroad=False, **from_text):
    figures = tuple(Figure(column, value, None, 1, "text") for column, value in from_text.items())
    reading = Reading("report", bool(figures), figures, only_abroad=only_abroad)
    return with_tags(reading, Document("report", ()), facts, "US")


def given(reading):
    return {figure.column: figure.value for figure in reading.figures} if reading.has_scheme else {}


def ingested(facts, **columns):
    rows = [
        {
            "concept": fact.concept,
            "dimensions": ";".join(f"a:{axis}=a:{member}" for axis, member in sorted(fact.members)),
            "unit": fact.unit,
            "value": repr(fact.value),
        }
        for fact in facts
    ]
    never = pd.Series(pd.NaT, range(len(rows)), dtype="datetime64[us]")
    table = pd.DataFrame(rows).assign(
        cik="7", name="", start=never, filed=never, end=never.fillna(pd.Timestamp(END))
    )
    return scheme_years(table.assign(**columns), "facts", (), ".")


@pytest.mark.parametrize(
    ("member", "benefit", "place"),
    [
        ("UKPensionPlanMember", Benefit.PENSION, "GB"),
        ("U.S.QualifiedPlanMember", Benefit.UNSTATED, "US"),
        ("NonUSPensionPlansMember", Benefit.PENSION, ABROAD),
        ("PlansOutsideTheUnitedStatesMember", Benefit.UNSTATED, ABROAD),
        ("DomesticPlanMember", Benefit.UNSTATED, "US"),
        ("UKAndIrelandSchemesMember", Benefit.UNSTATED, ABROAD),
        ("USAndCanadianPensionPlansMember", Benefit.PENSION, ""),
        ("UnitedStatesPostretirementBenefitPlansOfUSEntityDefinedBenefitMember", Benefit.HEALTH, "US"),
        ("PostretirementBenefitsOtherThanPensionsMember", Benefit.HEALTH, ""),
        ("PensionAndOtherPostretirementPlansMember", Benefit.BOTH, ""),
        ("QuillonHealthPensionPlanMember", Benefit.PENSION, ""),
    ],
)
def test_a_members_name_gives_its_benefit_and_place(member, benefit, place):
    subject, _ = subject_of(frozenset({(NAME, member)}), "US")
    assert (subject.benefit, subject.place) == (benefit, place)


def test_plans_with_rates_of_their_own_are_weighted_and_give_the_range():
    facts = plan(PENSION + US + QUALIFIED, 0.05, 300, 280, expected_return_rate=0.07)
    facts += plan(PENSION + US + NONQUALIFIED, 0.054, 100) + plan(HEALTH + US, 0.06, 50, 10)
    found = given(extracted(facts))
    columns = (*CORE, "discount_rate_low", "discount_rate_high", "expected_return_rate")
    assert [found[name] for name in columns] == [5.1, 400, 280, 5.0, 5.4, 7.0]
    assert "weighted" in resolved(facts).figures["discount_rate"].checks[0]


def test_rates_with_no_obligations_give_a_range_and_a_reason():
    facts = (
        plan(PENSION, None, 400, 280)
        + plan(PENSION + named("Hourly"), 0.05)
        + plan(PENSION + named("Staff"), 0.054)
    )
    reading = extracted(facts)
    assert [given(reading).get(f"discount_rate{end}") for end in ("", "_low", "_high")] == [None, 5.0, 5.4]
    assert [(item.column, item.kind) for item in reading.unread] == [("discount_rate", "unsure")]


def test_overlapping_parts_and_subtotals_count_once():
    parts = plan(US + QUALIFIED + named("A"), None, 200, 190) + plan(
        US + QUALIFIED + named("B"), None, 100, 90
    )
    both = plan(US + QUALIFIED, None, 300, 280) + plan(US + NONQUALIFIED, None, 40)
    assert values(resolved(parts + both)) == [None, 340, 280]
    names = [
        plan(named(name), None, size, size) for name, size in (("A", 200), ("B", 100), ("Combined", 300))
    ]
    assert values(resolved([fact for one in names for fact in one])) == [None, 300, 300]


def test_one_plan_of_several_is_not_the_whole():
    assert (
        values(resolved(plan(PENSION + named("A"), None, 200, 190) + plan(PENSION, 0.05, None, 800)))[1]
        is None
    )


def test_executives_plans_are_added_only_if_they_stand_apart():
    main = plan(PENSION, 0.05, 900, 800, interest_cost=45)
    assert values(resolved(main + plan(SERP, 0.06, 100, interest_cost=6))) == [0.051, 1000, 800]
    assert values(resolved(main + plan(SERP, None, 100))) == [0.05, 900, 800]


@pytest.mark.parametrize(
    ("others", "doubt"),
    [
        (plan(PENSION, 0.05) + plan(FOREIGN, None, 200), None),
        (plan(FOREIGN, None, 600), Doubt.FOREIGN),
        (plan(FOREIGN, None, 200, 150), Doubt.FOREIGN),
        (plan(GB, None, 900, 800), Doubt.ONLY_ABROAD),
        (plan(PENSION + FOREIGN, 0.04) + plan(PENSION + named("Acquired"), 0.05), Doubt.ONLY_ABROAD),
    ],
)
def test_a_total_is_judged_against_the_foreign_plans(others, doubt):
    facts = plan(PENSION, None, 900, 800) + others
    assert resolved(facts).doubt is doubt
    assert extracted(facts).has_scheme == (doubt is None)
    assert extracted(facts, obligation=900.0).has_scheme == (doubt is not Doubt.ONLY_ABROAD)


def test_a_note_whose_plans_are_abroad_gets_no_row_from_a_total():
    assert not extracted(plan(PENSION, 0.02, 900, 800), only_abroad=True).has_scheme
    assert extracted(plan(PENSION + US, 0.05, 900, 800), only_abroad=True).has_scheme


def test_foreign_plans_are_not_known_to_lie_outside_another_country():
    assert resolved(plan(US, None, 900) + plan(FOREIGN, None, 200), "GB") is None


def test_a_groups_rate_does_not_stand_for_its_smaller_part():
    assert values(resolved(plan(PENSION, 0.03, 900, 800) + plan(US, None, 100, 90))) == [None, 100, 90]


def test_the_texts_figures_stay_only_for_the_same_plans():
    facts = plan(PENSION + US, 0.05, 9000, 8000) + plan(
        PENSION + FOREIGN, 0.03, 2000, 1500, salary_growth_rate=0.02
    )
    text = {"discount_sensitivity": 11.0, "salary_growth_rate": 2.0}
    same = given(extracted(facts, obligation=9010.0, **text))
    assert (same["obligation"], same["discount_sensitivity"], same.get("salary_growth_rate")) == (
        9000,
        11,
        None,
    )
    for witness in ({"obligation": 2000.0}, {"plan_assets": 1500.0}, {"discount_rate": 3.0}):
        reading = extracted(facts, **witness, **text)
        assert not text.keys() & given(reading).keys()
        assert {item.column for item in reading.unread} == text.keys()


def test_sensitivities_are_in_percent_for_a_point():
    own = "DefinedBenefitPlanEffectOf25BasisPointDecreaseInDiscountRate"
    facts = plan(PENSION, 0.05, 1000, 800, **{f"{own}BenefitObligation": 30, f"{own}PensionCost": 2})
    assert given(extracted(facts))["discount_sensitivity"] == 12
    assert list(ingested(facts).texts["discount_sensitivity"]) == ["12"]
    ifrs = plan((), unit="GBP", DefinedBenefitObligationAtPresentValue=1000)
    member = (("ActuarialAssumptionsAxis", "ActuarialAssumptionOfExpectedRatesOfInflationMember"),)
    for (change, step), amount in zip(SENSITIVITY_CONCEPTS.items(), (45, -35), strict=True):
        ifrs += plan(member, unit="GBP", **{change: amount, step: 0.005})
    assert values(resolved(ifrs, "GB"), "inflation_sensitivity") == [8]


@pytest.mark.parametrize(
    ("concept", "step_pct"),
    [
        ("EffectOfTwentyFiveBasisPointIncreaseInDiscountRateOnProjectedBenefitObligation", 0.25),
        ("EffectOfOnePercentagePointDecreaseInDiscountRateOnBenefitObligation", 1),
        ("DefinedBenefitPlanIncreaseInBenefitObligationFromA50BasisPointDecreaseInDiscountRate", 0.5),
        ("EffectOf25PercentDecreaseInDiscountRateOnBenefitObligation", None),
        ("EffectOf25BasisPointDecreaseInDiscountRateOnAssetRetirementObligation", None),
        ("EffectOf25BasisPointDecreaseInDiscountRateOnLeaseObligation", None),
    ],
)
def test_a_filers_own_concept_gives_its_step(concept, step_pct):
    assert named_step_pct(concept) == step_pct


def test_a_tables_last_value_stands_unless_it_only_rounds():
    for repeat, expected in ((1200, "1234.0"), (1300, "1300.0")):
        facts = plan(PENSION, 0.05, 1234, 1000) + plan(PENSION, None, repeat)
        assert list(ingested(facts).texts["obligation"]) == [expected]


def invented_filer(pick):
    """Facts for US, foreign and health plans, with totals, in any order; and the US pensions' true figures."""
    home = pick.choice(
        [PENSION + US, (*PENSION, (PLACE, "DomesticPlanMember")), ((TYPE, "USPensionPlansMember"),)]
    )
    splits = pick.choice([[()], [QUALIFIED, NONQUALIFIED], [named("HourlyPlan"), named("SalariedPlan")]])
    figures = [
        (pick.randint(300, 600) / 1e4, pick.randint(101, 9000), pick.randint(101, 9000)) for _ in splits
    ]
    facts = [fact for split, own in zip(splits, figures, strict=True) for fact in plan(home + split, *own)]
    owed, held = (sum(own[at] for own in figures) for at in (1, 2))
    others = [HEALTH, HEALTH + US, PENSION + FOREIGN, PENSION + GB, named("CanadianPlan"), PENSION, ()]
    others.append((*home, ("DefinedBenefitPlanByPlanAssetCategoriesAxis", "USTreasurySecuritiesMember")))
    for members in pick.sample(others, pick.randint(0, len(others))):
        facts += plan(members, 0.07, owed + pick.randint(100, 900), held + pick.randint(100, 900))
    pick.shuffle(facts)
    return facts, [sum(rate * size for rate, size, _ in figures) / owed, owed, held]


def test_reports_and_tables_give_the_same_true_figures():
    pick = random.Random(1)
    for at in range(200):
        facts, (rate, owed, held) = invented_filer(pick)
        assert [given(extracted(facts))[name] for name in CORE] == pytest.approx(
            [100 * rate, owed, held], abs=1e-4
        )
        if at < 12:
            texts = ingested(facts).texts
            assert [float(texts[name].iloc[0]) for name in CORE] == pytest.approx(
                [rate, owed, held], abs=1e-6
            )


def test_any_facts_give_figures_or_reasons_and_never_retiree_health():
    pick, marker = random.Random(2), 7e12
    members = [PENSION, HEALTH, SERP, US, GB, FOREIGN, QUALIFIED, NONQUALIFIED, named("A"), named("")]
    members += [(("RangeAxis", "MinimumMember"),), (("", ""),)]
    names = [*CORE * 3, "status", "interest_cost", "expected_return_rate", "employer_contributions"]
    rows = 0
    for at in range(500):
        facts = []
        for _ in range(pick.randint(1, 14)):
            own = dict(pair for one in pick.sample(members, pick.randint(0, 2)) for pair in one).items()
            value = marker if HEALTH[0] in own else pick.choice([0, -5, 0.05, 0.04, 100, 900, 1e-9])
            facts += plan(own, unit=pick.choice(["USD"] * 9 + ["GBP"]), **{pick.choice(names): value})
        reading = extracted(facts)
        found = given(reading)
        rows += reading.has_scheme
        assert all(value < marker for value in found.values() if not isinstance(value, str))
        assert not found or set(CORE) <= found.keys() | {item.column for item in reading.unread}
        if at < 20:
            try:
                texts = ingested(facts).texts
            except NothingToReadError:
                continue
            assert all(abs(float(texts[name].iloc[0] or 0)) < marker for name in CORE)
    assert rows > 50
