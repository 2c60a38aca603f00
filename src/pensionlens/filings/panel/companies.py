"""One id for each company, across its years, spellings and renamings."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, groupby
from pathlib import PurePath

from pensionlens.filings.fields.sponsor import is_misspelt, name_key
from pensionlens.filings.records import Figure, Reading
from pensionlens.filings.wording import squash

# An obligation and assets with this many digits between them are not another company's by chance.
_FEWEST_DIGITS = 6


def value_of(figures: Sequence[Figure], column: str) -> str:
    return next((str(figure.value) for figure in figures if figure.column == column), "")


def company_ids(readings: Sequence[Reading]) -> list[str]:
    """For each reading, its company's earliest name, so that a renaming in a later report changes no id.

    Reports are one company's if they share a name. They are also if they share a registered number or a former name,
    if their names differ by a slip, or if one's comparatives are the other's figures; but not if that would give a
    company two reports for one year.
    """
    groups = [[index] for index in range(len(readings))]

    def years(group: list[int]) -> set[str]:
        return {value_of(readings[index].figures, "year_end")[:7] for index in group} - {""}

    keys = sorted({key for reading in readings for key in _names(reading)})
    # A slip leaves a name's first two letters alone, so only such neighbours need be compared.
    slips = {
        key: other
        for _, alike in groupby(keys, key=lambda key: key[:2])
        for other, key in combinations(alike, 2)
        if is_misspelt(key, other)
    }

    def other_links(reading: Reading) -> Iterator[Hashable]:
        yield from (slips[key] for key in _names(reading) if key in slips)
        yield from _other_links(reading)

    seen: dict[Hashable, int] = {}
    for links in (_names, other_links):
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


def _names(reading: Reading) -> Iterator[str]:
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
    # The commoner of two spellings that differ by a slip, or of a tie, the later.
    keys = [squash(name) for name in names]
    alike = [key for key in keys if key == keys[0] or is_misspelt(name_key(key), name_key(keys[0]))]
    best = max(reversed(alike), key=alike.count)
    return min(
        (name for name in names if squash(name) == best),
        key=lambda name: (name.isupper(), name.count(" ")),
    )
