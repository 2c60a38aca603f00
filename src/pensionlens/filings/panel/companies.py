"""One id for each company, across its years, spellings and renamings."""

from collections.abc import Hashable, Iterator, Sequence
from pathlib import PurePath

from pensionlens.filings.fields.sponsor import name_key
from pensionlens.filings.records import Figure, Reading
from pensionlens.filings.wording import squash

# An obligation and assets with this many digits between them are not another company's by chance.
_FEWEST_DIGITS = 6


def value_of(figures: Sequence[Figure], column: str) -> str:
    return next((str(figure.value) for figure in figures if figure.column == column), "")


def company_ids(readings: Sequence[Reading]) -> list[str]:
    """For each reading, its company's earliest name, so that a renaming in a later report changes no id.

    Reports are one company's if they share a name. They are also if they share a registered number or a former name,
    or one's comparatives are the other's figures, unless that would give a company two reports for one year.
    """
    groups = [[index] for index in range(len(readings))]

    def years(group: list[int]) -> set[str]:
        return {value_of(readings[index].figures, "year_end")[:7] for index in group} - {""}

    seen: dict[Hashable, int] = {}
    for links in (_names, _other_links):
        for index, reading in enumerate(readings):
            for link in links(reading):
                mine, theirs = groups[index], groups[seen.setdefault(link, index)]
                if mine is not theirs and (links is _names or not years(mine) & years(theirs)):
                    theirs += mine
                    for member in mine:
                        groups[member] = theirs
    ids = {
        id(group): _id([readings[index] for index in group]) for group in {id(g): g for g in groups}.values()
    }
    return [
        value_of(reading.figures, "scheme_id") or ids[id(group)]
        for reading, group in zip(readings, groups, strict=True)
    ]


def _names(reading: Reading) -> Iterator[Hashable]:
    if name := value_of(reading.figures, "name"):
        yield name_key(name)


def _other_links(reading: Reading) -> Iterator[Hashable]:
    yield from map(name_key, reading.former_names)
    if reading.registration:
        yield "registration", reading.registration
    for figures in (reading.figures, reading.comparatives):
        amounts = value_of(figures, "obligation"), value_of(figures, "plan_assets")
        if all(amounts) and sum(len(amount.rstrip("0.")) for amount in amounts) >= _FEWEST_DIGITS:
            yield value_of(figures, "year_end")[:7], amounts


def _id(readings: list[Reading]) -> str:
    """An id that a person has given, or the earliest name in its plainest spelling, or the file's name."""
    readings = sorted(
        readings, key=lambda reading: (value_of(reading.figures, "year_end") or "9", reading.report)
    )
    if given := next(filter(None, (value_of(reading.figures, "scheme_id") for reading in readings)), ""):
        return given
    names = [name for reading in readings if (name := value_of(reading.figures, "name"))]
    if not names:
        return PurePath(readings[0].report).stem
    return min(
        (name for name in names if squash(name) == squash(names[0])),
        key=lambda name: (name.isupper(), name.count(" ")),
    )
