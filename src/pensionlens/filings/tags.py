"""A report's tagged facts, laid over what was read from its text."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from pensionlens.domain.columns import COLUMNS, HIGHEST_RATE_PCT, LOWEST_RATE_PCT, REQUIRED
from pensionlens.filings.records import Blank, Country, Figure, Reading, Unread
from pensionlens.filings.sources.pages import Document
from pensionlens.filings.tag_quotes import Quotes
from pensionlens.xbrl.concepts import NAMES, PLAN_CONCEPTS, SPONSOR_CONCEPTS
from pensionlens.xbrl.facts import YEAR_DAYS, Fact, local_name, most_exact
from pensionlens.xbrl.figures import Resolved, Tagged, resolve
from pensionlens.xbrl.ledger import Filer, Ledger
from pensionlens.xbrl.members import Subject, subject_of
from pensionlens.xbrl.plans import Doubt, amounts_with_other_plans, values_of_other_plans

_CURRENCIES = {"GB": "GBP", "US": "USD"}
_SPONSOR = ("total_assets", "total_liabilities")
_ABOUT_THE_REPORT = ("scheme_id", "name", "year_end", *_SPONSOR)
_RANGE = ("discount_rate_low", "discount_rate_high")
# What is taken from tags, and its bounds. A figure beyond them was tagged without its scale, or with it twice.
_TAKEN = {
    **dict.fromkeys(("discount_rate", *_RANGE), (0.1, HIGHEST_RATE_PCT)),
    **dict.fromkeys(
        ("inflation_rate", "salary_growth_rate", "expected_return_rate"), (LOWEST_RATE_PCT, HIGHEST_RATE_PCT)
    ),
    **dict.fromkeys(("obligation", "plan_assets", "service_cost", "interest_cost"), (0, math.inf)),
    **dict.fromkeys(("benefits_paid", "employer_contributions"), (0, math.inf)),
    **dict.fromkeys(("duration", "discount_sensitivity"), (1, 40)),
    "inflation_sensitivity": (0, 40),
}
_MEASURED_WITHIN_DAYS = 16  # US plans may be measured at the month-end nearest the balance sheet.
_SAME_SHARE = 0.005
_OTHER_PLANS = "the tags show that the figures found in the text are those of other plans"
_CORRECT = "If the report gives it, enter it in corrections.csv."


@dataclass(frozen=True)
class _Year:
    figures: dict[str, Figure]
    withdrawn: dict[str, str] = field(default_factory=dict)  # Why each of the text's figures was dropped.
    doubt: Doubt | None = None  # Why the plans' tags were not used.

    @property
    def has_plans(self) -> bool:
        return any(column in self.figures for column in ("discount_rate", "obligation", "plan_assets"))


def with_tags(reading: Reading, document: Document, facts: Sequence[Fact], country: Country) -> Reading:
    """Tagged figures replace the text's. The text's others stay, unless the tags show that they are of other plans."""
    tags = _Tags(Quotes(document), facts, country, only_abroad=reading.only_abroad)
    names = [fact for fact in facts if local_name(fact.concept) in NAMES and fact.value]
    # A joint filing also names its subsidiaries, each under a member.
    name = min(names, key=lambda fact: len(fact.members), default=None)
    closing = name or max(tags.dated, key=lambda fact: fact.end, default=None)
    if closing is None:
        return reading
    year = tags.year(closing, reading.figures if reading.has_scheme else ())
    if not year.has_plans:
        if reading.only_abroad or not (year.doubt or year.withdrawn):
            return reading
        about = tuple(figure for figure in reading.figures if figure.column in _ABOUT_THE_REPORT)
        reason = f"No figure is given for {country}: {year.doubt.value if year.doubt else _OTHER_PLANS}. {_CORRECT}"
        kind: Blank = "not_disclosed" if year.doubt is Doubt.ONLY_ABROAD else "unsure"
        unread = (Unread(reading.report, "", reason, kind),)
        return replace(reading, has_scheme=False, figures=about, comparatives=(), unread=unread)
    figures = {
        figure.column: figure for figure in reading.figures if figure.column in _ABOUT_THE_REPORT
    } | year.figures
    if name:
        figures["name"] = tags.quotes.cite("name", name.value, [name])
    # If the text read other plans this year, it did so for last year too.
    before = {
        figure.column: figure
        for figure in reading.comparatives
        if figure.column in _ABOUT_THE_REPORT or figure.column not in year.withdrawn
    }
    earlier = next(
        (fact for fact in tags.dated if YEAR_DAYS[0] <= (closing.end - fact.end).days <= YEAR_DAYS[1]), None
    )
    if earlier:
        before = tags.year(earlier, before.values()).figures
    return replace(
        reading,
        has_scheme=True,
        figures=tuple(figures.values()),
        comparatives=tuple(before.values()),
        unread=_blanks(reading, year, figures),
    )


def _blanks(reading: Reading, year: _Year, figures: dict[str, Figure]) -> tuple[Unread, ...]:
    reasons = dict.fromkeys(REQUIRED[1:], "Neither the tags nor the text give one figure for these plans.")
    if all(end in figures for end in _RANGE):
        reasons["discount_rate"] = "The report gives a range of rates, and no obligations to weight them by."
    blanks = {
        column: Unread(reading.report, column, f"{reason} {_CORRECT}") for column, reason in reasons.items()
    }
    blanks |= {item.column: item for item in reading.unread if item.column}
    blanks |= {
        column: Unread(reading.report, column, f"{why} {_CORRECT}") for column, why in year.withdrawn.items()
    }
    return tuple(item for column, item in blanks.items() if column not in figures)


class _Tags:
    def __init__(self, quotes: Quotes, facts: Sequence[Fact], country: Country, *, only_abroad: bool) -> None:
        self.quotes, self._country, self._only_abroad = quotes, country, only_abroad
        self._facts = sorted((fact for fact in facts if isinstance(fact.value, float)), key=quotes.rank)
        self._filer = Filer(facts)
        balances = {*SPONSOR_CONCEPTS["total_assets"], *PLAN_CONCEPTS["obligation"]}
        self.dated = [fact for fact in self._facts if local_name(fact.concept) in balances]

    def year(self, closing: Fact, from_text: Iterable[Figure]) -> _Year:
        near = [fact for fact in self._facts if abs((fact.end - closing.end).days) <= _MEASURED_WITHIN_DAYS]
        ledger = Ledger(near, self._filer, closing.end)
        read = {figure.column: figure for figure in from_text}
        resolved = resolve(ledger, self._country)
        doubt = self._doubt(resolved, read)
        tagged = self._plan_figures(resolved) if resolved and not doubt else {}
        if "obligation" in tagged and resolved and self._text_has_the_split(resolved, read):
            tagged = {}
        withdrawn = self._withdrawn(ledger, read, tagged, resolved if doubt is Doubt.ONLY_ABROAD else None)
        figures = {column: figure for column, figure in read.items() if column not in withdrawn}
        if "discount_rate" in tagged:
            figures = {column: figure for column, figure in figures.items() if column not in _RANGE}
        if tagged and resolved and not resolved.is_split and "currency" in figures:
            del tagged["currency"]
        figures |= tagged | self._sponsor(near, closing.end)
        day = closing.end.isoformat()
        if closing.line or "year_end" not in figures or figures["year_end"].value != day:
            figures["year_end"] = self.quotes.cite("year_end", day, [closing], aspect="the date of ")
        return _Year(figures, withdrawn, doubt)

    def _doubt(self, resolved: Resolved | None, read: dict[str, Figure]) -> Doubt | None:
        """A total that may hold other plans is taken if the text, which has the table's headings, chose it too."""
        if resolved is None:
            return None
        if self._only_abroad and not resolved.is_split:
            return Doubt.ONLY_ABROAD
        owed, own = read.get("obligation"), resolved.figures.get("obligation")
        is_borne_out = owed and own and not owed.doubt and _is_same(owed.value, own.value)
        return None if is_borne_out and resolved.doubt in (Doubt.HEALTH, Doubt.FOREIGN) else resolved.doubt

    def _text_has_the_split(self, resolved: Resolved, read: dict[str, Figure]) -> bool:
        """Only US filers must tag every figure of a note, so another's text may hold a split that its tags lack."""
        owed, total = read.get("obligation"), resolved.figures["obligation"].value
        if self._filer.uses_us_gaap or resolved.is_split or not owed or owed.doubt:
            return False
        return float(owed.value) < total and not _is_same(owed.value, total)

    def _plan_figures(self, resolved: Resolved) -> dict[str, Figure]:
        if not (owed := resolved.figures.get("obligation")):
            return {}
        unit = owed.facts[0].unit
        found = {
            column: self.quotes.cite(column, _in_our_unit(column, figure.value), figure.facts, figure.checks)
            for column in _TAKEN
            if (figure := resolved.figures.get(column)) and _is_sound(column, figure, unit)
        }
        checks = () if resolved.is_split else ("the filer's own: its plans are not split by country",)
        return found | {
            "reporting_currency": self.quotes.cite(
                "reporting_currency", unit, owed.facts, aspect="the unit of "
            ),
            "currency": self.quotes.cite(
                "currency", _CURRENCIES[self._country], owed.facts, checks, "the plans of "
            ),
        }

    def _withdrawn(
        self, ledger: Ledger, read: dict[str, Figure], tagged: dict[str, Figure], abroad: Resolved | None
    ) -> dict[str, str]:
        """The text's figures that are of other plans: all of them if its amounts are, or else its assumptions."""

        def is_of_others(column: str) -> bool:
            others = values_of_other_plans(ledger, self._country, column)
            return column in read and any(
                _is_same(read[column].value, _in_our_unit(column, one), 1e-9) for one in others
            )

        own = [column for column in read if column not in _ABOUT_THE_REPORT]
        witness = next(
            (
                name
                for name in ("obligation", "plan_assets", "discount_rate")
                if name in read and name in tagged
            ),
            None,
        )
        if witness:
            all_others = not _is_same(read[witness].value, tagged[witness].value)
        elif "obligation" in read:
            mixed = amounts_with_other_plans(ledger, self._country)
            mixed += [abroad.figures["obligation"].value] if abroad and "obligation" in abroad.figures else []
            all_others = is_of_others("obligation") or any(
                _is_same(read["obligation"].value, one) for one in mixed
            )
        else:
            all_others = abroad is not None
        if not all_others:
            assumptions = is_of_others("discount_rate")
            own = [
                name
                for name in own
                if is_of_others(name) or (assumptions and name in COLUMNS and COLUMNS[name].kind == "rate")
            ]
        return dict.fromkeys(own, f"It was left out: {_OTHER_PLANS}.")

    def _sponsor(self, near: Sequence[Fact], end: date) -> dict[str, Figure]:
        found = {}
        for column in _SPONSOR:
            facts = [
                fact
                for fact in near
                if local_name(fact.concept) in SPONSOR_CONCEPTS[column]
                and (fact.end, fact.unit) == (end, self._filer.currency)
                and subject_of(fact.members, self._filer.home) == (Subject(), "")
            ]
            if facts and (fact := most_exact(facts)):
                found[column] = self.quotes.cite(column, abs(fact.number), [fact])
        return found


def _in_our_unit(column: str, value: float) -> float:
    return round(100 * value, 6) if COLUMNS[column].kind == "rate" else value


def _is_sound(column: str, figure: Tagged, currency: str) -> bool:
    low, high = _TAKEN[column]
    if COLUMNS[column].kind == "money":
        return figure.facts[0].unit == currency
    values = [fact.number for fact in figure.facts] if COLUMNS[column].kind == "rate" else [figure.value]
    return all(low <= _in_our_unit(column, value) <= high for value in values)


def _is_same(one: float | str, other: float | str, share: float = _SAME_SHARE) -> bool:
    return math.isclose(abs(float(one)), abs(float(other)), rel_tol=share)
