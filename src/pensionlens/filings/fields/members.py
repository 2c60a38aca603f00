"""Whom a life expectancy is for, from the words of a label, a heading or a sentence."""

import re
from dataclasses import dataclass, fields, replace

from pensionlens.filings.fields.declared import FIELDS
from pensionlens.filings.layout.cells import Cell
from pensionlens.filings.scope.columns import names_over_columns
from pensionlens.filings.scope.years import years_in
from pensionlens.filings.wording import WORDING

_AGE = FIELDS["life_expectancy_age"]
_MEMBER = {
    name: re.compile("|".join(patterns), re.IGNORECASE) for name, patterns in WORDING["member"].items()
}
_NUMBER_WORDS = {word: number for number, word in enumerate(WORDING["numbers"]["words"], 1)}
_BRACKETED_YEAR = re.compile(r"\((?:19|20)\d\d[,:][^()]{0,20}\)")


@dataclass(frozen=True)
class Member:
    """Whom a figure is for, as far as some words say. Life counts from `age`, which is `later` years away."""

    sex: str | None = None
    age: int | None = None
    aged: int | None = None
    later: int | None = None
    when: str | None = None

    def then(self, nearer: "Member") -> "Member":
        """Nearer words replace what they speak of. Any word of time replaces all such words."""
        timed = nearer.aged or nearer.when or nearer.later is not None
        base = replace(self, aged=None, later=None, when=None) if timed else self
        if (
            nearer.later is not None
            and not (nearer.aged or self.age)
            and self.aged
            and _AGE.allows(self.aged)
        ):
            base = replace(base, age=self.aged)
        said = {one.name: getattr(nearer, one.name) for one in fields(nearer)}
        return replace(base, **{name: value for name, value in said.items() if value is not None})


def _said(name: str, words: str) -> list[str]:
    return [next(filter(None, match.groups()), match[0]) for match in _MEMBER[name].finditer(words)]


def sexes_in(words: str) -> list[str]:
    return ["female" if word.lower().startswith(("f", "w")) else "male" for word in _said("sex", words)]


def _times(words: str) -> list[str]:
    found = [(match.start(), when) for when in ("future", "now") for match in _MEMBER[when].finditer(words)]
    return [when for _, when in sorted(found)]


def member_in(words: str, year: int) -> Member:
    words = _BRACKETED_YEAR.sub("", words)
    sexes, ages = set(sexes_in(words)), {int(age) for age in _said("age", words)}
    aged = [int(age) for age in ages_in(words)]
    aged = aged or [year - int(born) for born in _said("born_in", words)]
    if len(set(aged)) > 1 and not ages:
        ages, aged = {max(aged)}, [min(aged)]
    later = {int(_NUMBER_WORDS.get(count.lower(), count)) for count in _said("later", words)}
    later = later or {int(date) - year for date in _said("retiring_in", words) if 0 <= int(date) - year < 50}
    times = set(_times(words))
    return Member(
        sexes.pop() if len(sexes) == 1 else None,
        ages.pop() if len(ages) == 1 else None,
        aged[-1] if aged else None,
        later.pop() if len(later) == 1 else None,
        "future" if "future" in times else "now" if times else None,
    )


def ages_in(words: str) -> list[str]:
    """How old the members are today, and not the age that their life counts from."""
    return _said("aged", _MEMBER["age"].sub(" ", words))


def members_over(cells: tuple[Cell, ...], heading: str, year: int) -> list[Member]:
    """What each column's heading says of the member."""
    dates = names_over_columns(cells, heading, years_in) or []
    is_projected = any(date and date > year + 1 for date in dates) and all(
        date and date >= year for date in dates
    )
    later = [(date or year) - year for date in dates] if is_projected else [None] * len(cells)
    if all(cell.heading for cell in cells):
        said = [member_in(" ".join(cell.heading or ()), year) for cell in cells]
        return [
            one if years is None else replace(one, later=years)
            for one, years in zip(said, later, strict=True)
        ]
    families = (sexes_in, ages_in, _times)
    sexes, ages, times = (
        (len(set(family(heading))) > 1 and names_over_columns(cells, heading, family)) or [None] * len(cells)
        for family in families
    )
    return [
        Member(sex, aged=int(age) if age else None, later=years, when=when)
        for sex, age, years, when in zip(sexes, ages, later, times, strict=True)
    ]
