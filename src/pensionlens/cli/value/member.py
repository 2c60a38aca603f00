"""`pensionlens value member`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pensionlens.cli.options import AsJson, CurrencyCode, CurvesStudy
from pensionlens.cli.value import market as markets
from pensionlens.cli.value.market import Compounding, StudyCurve
from pensionlens.cli.value.shared import at_most_one, rate_notes, refuse_unused, set_only, share_notes
from pensionlens.errors import InputError

if TYPE_CHECKING:
    from pensionlens.valuation.member.individual import Holding
    from pensionlens.valuation.member.reading import BenefitFormula

Sex = Literal["male", "female"]
_TABLE = "A name, a table number of mort.soa.org, or a file with age and qx."


def command(
    age: Annotated[float | None, typer.Option(help="The member's age today.")] = None,
    sex: Annotated[Sex | None, typer.Option(case_sensitive=False, help="The member's sex.")] = None,
    members: Annotated[Path | None, typer.Option(metavar="FILE", help="Value a file of members.")] = None,
    benefit: Annotated[float | None, typer.Option(help="The first year's pension, if it is known.")] = None,
    salary: Annotated[float | None, typer.Option(help="Pensionable salary today.")] = None,
    service: Annotated[float | None, typer.Option(help="Years of service to date.")] = None,
    accrual: Annotated[float | None, typer.Option(help="Percent of salary per year of service.")] = None,
    flat: Annotated[float | None, typer.Option(help="Yearly pension per month of service.")] = None,
    excess_accrual: Annotated[
        float | None, typer.Option(help="Percent per year of service, on salary above the integration level.")
    ] = None,
    integration_level: Annotated[float | None, typer.Option(help="The salary where the rate steps.")] = None,
    offset: Annotated[float | None, typer.Option(help="Percent of Social Security taken off.")] = None,
    social_security: Annotated[float | None, typer.Option(help="Its first year's amount.")] = None,
    early_reduction: Annotated[
        float | None, typer.Option(help="Percent taken off the formula's pension for retiring early.")
    ] = None,
    retirement_age: Annotated[
        float | None, typer.Option(help="When the pension starts. Default: 66.")
    ] = None,
    survivor: Annotated[float | None, typer.Option(help="Percent paid to a surviving spouse.")] = None,
    spouse_age: Annotated[float | None, typer.Option(help="Default: the member's.")] = None,
    spouse_sex: Annotated[Sex | None, typer.Option(case_sensitive=False, help="Default: the other.")] = None,
    increase: Annotated[float | None, typer.Option(help="Fixed yearly increase in payment, percent.")] = None,
    indexed: Annotated[bool, typer.Option("--indexed", help="Rises with inflation in payment.")] = False,
    revaluation: Annotated[
        float | None, typer.Option(help="Yearly growth until retirement, percent.")
    ] = None,
    rate: Annotated[float | None, typer.Option(help="One nominal discount rate (k1), percent.")] = None,
    curve_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Spot rates, under maturity_years and rate_pct.")
    ] = None,
    curves: CurvesStudy = None,
    date: Annotated[str | None, typer.Option(help="The date of the study's curve, as 2018-12-31.")] = None,
    currency: CurrencyCode = None,
    basis: Annotated[StudyCurve | None, typer.Option(help="Which of its curves. Default: benchmark.")] = None,
    real_rate: Annotated[float | None, typer.Option(help="A real yield (k2), for indexed pensions.")] = None,
    real_curve_file: Annotated[Path | None, typer.Option(metavar="FILE", help="Real spot rates.")] = None,
    inflation: Annotated[float | None, typer.Option(help="Percent a year, in place of a real yield.")] = None,
    compounding: Annotated[
        Compounding, typer.Option(help="Of the rates and curve files given. US bond yields are semiannual.")
    ] = "annual",
    default_premium: Annotated[float, typer.Option(help="Percentage points added above the guarantee.")] = 0,
    guarantee: Annotated[float | None, typer.Option(help="The level yearly pension that is insured.")] = None,
    male_mortality: Annotated[str, typer.Option(metavar="TABLE", help=_TABLE)] = "rp2000-male",
    female_mortality: Annotated[str, typer.Option(metavar="TABLE", help=_TABLE)] = "rp2000-female",
    timing: Annotated[
        Literal["paper", "start", "middle"],
        typer.Option(help="When each year is paid. paper: in its middle, to those alive at its start."),
    ] = "paper",
    life_expectancy: Annotated[float | None, typer.Option(help="Years to live, for the shortcut.")] = None,
    tax_rate: Annotated[float | None, typer.Option(help="The tax rate in retirement, percent.")] = None,
    taxable: Annotated[float | None, typer.Option(help="Percent of the pension taxed. Default: 100.")] = None,
    holding: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CLASS:VALUE[:TAXABLE]", help="Another family asset, as stocks:80000. Repeatable."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="A new or empty folder for the cash flows, as CSV.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Value one member's pension, or a scheme from a file of members (Jennings and Reichenstein)."""
    from pensionlens.cli.value.member_output import Setting, show_member, show_scheme
    from pensionlens.valuation.member.basis import Basis
    from pensionlens.valuation.member.individual import PENSION, Holding, value_member
    from pensionlens.valuation.member.members import Member
    from pensionlens.valuation.member.reading import BenefitFormula, read_members
    from pensionlens.valuation.member.scheme import value_scheme
    from pensionlens.valuation.mortality import load_mortality

    at_most_one(rate=rate, curve_file=curve_file, curves=curves)
    at_most_one(real_rate=real_rate, real_curve_file=real_curve_file, inflation=inflation)
    if curves:
        market = markets.study_market(curves, date, currency, basis or "benchmark")
    elif curve := markets.given_curve(rate, curve_file, compounding):
        refuse_unused("without --curves", date=date, currency=currency, basis=basis)
        market = markets.given_market(curve)
    else:
        raise InputError("no discount rate is given.", "Pass --rate, --curve-file, or --curves with --date.")
    if not default_premium:
        refuse_unused("without --default-premium", guarantee=guarantee)
    assumed = Basis(
        market.curve,
        markets.inflation_curve(
            market, markets.given_curve(real_rate, real_curve_file, compounding), inflation
        ),
        load_mortality(male_mortality),
        load_mortality(female_mortality),
        timing,
        default_premium,
        guarantee or 0.0,
    )
    rules = set_only(
        accrual_pct=accrual,
        flat_amount=flat,
        excess_accrual_pct=excess_accrual,
        integration_level=integration_level,
        offset_pct=offset,
        early_reduction_pct=early_reduction,
    )
    formula = BenefitFormula(**rules) if rules else None
    terms = set_only(
        retirement_age=retirement_age,
        survivor_pct=survivor,
        increase_pct=increase,
        indexed=indexed,
        revaluation_pct=revaluation,
    )
    notes = [
        *rate_notes(rate=rate, real_rate=real_rate, inflation=inflation, default_premium=default_premium),
        *share_notes(tax_rate=tax_rate, taxable=taxable),
        *market.notes,
        *(formula.notes if formula else []),
    ]
    setting = Setting(assumed, market.description, notes, out, as_json)
    pay = {"salary": salary, "service": service, "social_security": social_security}
    spouse = set_only(spouse_age=spouse_age, spouse_sex=spouse_sex)
    family = {"tax_rate": tax_rate, "taxable": taxable, "holding": holding or None}

    if members:
        personal = {"age": age, "sex": sex, "benefit": benefit, "life_expectancy": life_expectancy}
        refuse_unused("with --members: they describe one member", **personal, **pay, **spouse, **family)
        file = read_members(members, assumed, formula, terms)
        show_scheme(file, value_scheme(file.members, assumed), setting)
        return

    if age is None or sex is None:
        raise InputError("no member is given.", "Pass --age and --sex, or --members FILE.")
    if not survivor:
        refuse_unused("without --survivor", **spouse)
    if not indexed:
        refuse_unused(
            "without --indexed", real_rate=real_rate, real_curve_file=real_curve_file, inflation=inflation
        )
    if tax_rate is None and (holding or taxable is not None):
        raise InputError("after-tax values need a tax rate.", "Pass --tax-rate, which may be 0.")
    member = Member(age, sex, _annual_benefit(benefit, formula, age, **pay), **terms, **spouse)
    if member.retirement_age <= age:
        refuse_unused("on a pension in payment", revaluation=revaluation)
    if not member.has_shortcut:
        refuse_unused("when the survivor gets only part of the pension", life_expectancy=life_expectancy)
    valued = value_member(member, assumed, life_expectancy)
    pension = Holding(PENSION, valued.value, **set_only(taxable_pct=taxable))
    show_member(member, valued, setting, tax_rate, [pension, *map(_holding, holding or [])])


def _annual_benefit(
    benefit: float | None,
    formula: "BenefitFormula | None",
    age: float,
    salary: float | None,
    service: float | None,
    social_security: float | None,
) -> float:
    from pensionlens.valuation.checks import require_amount, require_between
    from pensionlens.valuation.member.reading import MOST_SERVICE_YEARS

    if benefit is not None and formula is None:
        refuse_unused("with --benefit", salary=salary, service=service, social_security=social_security)
        return benefit
    if benefit is not None or formula is None or service is None:
        remedy = "Pass --benefit; or --service with --flat, or with --salary and --accrual."
        raise InputError("the pension must be given in one way.", remedy)
    if formula.uses_salary != (salary is not None):
        raise InputError("--salary and --accrual go together.", "Give both or neither.")
    if bool(formula.offset_pct) != (social_security is not None):
        raise InputError("--offset and --social-security go together.", "Give both or neither.")
    require_between("the service", service, 0, min(MOST_SERVICE_YEARS, abs(age)), "Give it in years.")
    require_amount("the salary", salary or 0)
    require_amount("Social Security", social_security or 0)
    return float(formula.annual_benefit(service, salary or 0, social_security or 0))


def _holding(text: str) -> "Holding":
    from pensionlens.valuation.member.individual import Holding

    name, *numbers = (part.strip() for part in text.split(":"))
    try:
        if name and len(numbers) in (1, 2):
            return Holding(name.lower(), *map(float, numbers))
    except ValueError:
        pass
    remedy = "Give a class, a value and, if not 100, the percent still to be taxed: bonds:50000:0."
    raise InputError(f"'{text}' is not a holding.", remedy)
