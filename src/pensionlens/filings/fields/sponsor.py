"""Whose report it is, and the date that it is made up to."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import takewhile
from operator import eq

from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Figure
from pensionlens.filings.wording import MONTH, MONTHS, WORDING, says, squash

_DATE = (
    rf"(?:(?P<day>\d\d?)(?:\n?(?:st|nd|rd|th))?\n?(?P<month>{MONTH})"
    rf"|(?P<month_first>{MONTH})\n?(?P<day_after>\d\d?)),?\n?(?P<year>(?:19|20)\d\d)"
)
_PERIOD_END = re.compile(rf"(?:ended|ending|asat|asof|yearto|weeksto|sheetat)\n?(?:on)?{_DATE}")
_SHORTEST_YEAR_DAYS, _LONGEST_YEAR_DAYS = 350, 380


def year_ends(text: Text) -> tuple[Figure | None, Figure | None]:
    """The balance-sheet date and the one before, by how often the report says that a period ends on them."""
    counts: Counter[date] = Counter()
    first_seen: dict[date, tuple[int, int]] = {}
    ended: set[date] = set()
    for match in _PERIOD_END.finditer(text.packed):
        month = [name[:3] for name in MONTHS].index((match["month"] or match["month_first"])[:3]) + 1
        try:
            day = date(int(match["year"]), month, int(match["day"] or match["day_after"]))
        except ValueError:
            continue
        counts[day] += 1
        ended |= set() if match[0].startswith("as") else {day}
        first_seen.setdefault(day, (text.line_at(match.start()), text.line_at(match.end() - 1)))
    if not counts:
        return None, None

    def a_year_apart(earlier: date, later: date) -> bool:
        return _SHORTEST_YEAR_DAYS < (later - earlier).days < _LONGEST_YEAR_DAYS

    def cite(day: date) -> Figure:
        checks = (f"named as a period's end {counts[day]} times",)
        return text.cite("year_end", day.isoformat(), first_seen[day], checks=checks)

    (latest, most), *_ = ranked = counts.most_common()
    # Comparatives can name last year's date more often than the report names its own.
    latest = next((day for day, count in ranked if a_year_apart(latest, day) and count > 0.55 * most), latest)
    before = next((day for day, _ in ranked if a_year_apart(day, latest)), None)
    if before is None or before in ended or before.day != 1 or (latest + timedelta(1)).day != 1:
        return cite(latest), cite(before) if before else None
    # "As at 1 January" opens this year, and last year ended the day before.
    opening = cite(before)
    checks = ("the day before the year's opening date",)
    return cite(latest), replace(opening, value=(before - timedelta(1)).isoformat(), checks=checks)


_FORMS = "|".join(WORDING["names"]["legal_forms"])
_WORD = r"(?:[A-Z0-9][\w'&.\-]{0,24}|\([A-Z]\w{1,14}\)|[a-z]{1,4}[A-Z0-9]\w{0,20}|&|and|of|de)"
_NAME = re.compile(rf"(?<![\w'&.\-])((?:{_WORD},? ){{1,7}})({_FORMS})(?![A-Za-z]| by | BY )")
_ADDRESSED = re.compile("|".join(WORDING["names"]["addressed_to"]))
_ADDRESSEE = re.compile(
    rf"(?i:(?:members|holders|directors) of) (?!(?i:the (?:parent )?company))"
    rf"((?:[^ ]{{1,25}} ){{1,6}}?(?:{_FORMS}|Company))(?![A-Za-z])"
)
# A name with no legal form is known by ending the line that addresses it.
_BARE_ADDRESSEE = re.compile(
    rf"(?i:(?:members|holders|directors) of) (?:The )?((?:{_WORD} ){{1,6}}[A-Z]\w{{2,24}}):?$"
)
# A slip in one heading, against a name that the report uses all through.
_TIMES_AS_OFTEN, _FEWEST_LETTERS = 3, 8
_NOT_IN_A_NAME = set(WORDING["names"]["not_in_a_name"])
_LEGAL_FORM = re.compile(rf"(?:^the)|(?:{'|'.join(WORDING['names']['ignored_in_a_key'])}){{1,3}}$")
_REGISTRATION = re.compile(
    r"(?:regist(?:ered|ration)|company)(?:in[a-z&]{5,16})?[,:(]?(?:number|no\.?):?\n?((?:sc|ni)?\d{4,8})(?!\d)"
)
_FORMERLY = re.compile(
    rf"(?:formerly|formerly known as|previously known as|name from) ((?:{_WORD},? ){{1,6}}(?:{_FORMS}))"
)


def name_key(name: str) -> str:
    """What is left of a name without its spacing, case, punctuation and legal form."""
    return _LEGAL_FORM.sub("", squash(name.replace("&", "and"))) or squash(name)


def is_misspelt(key: str, other: str) -> bool:
    """Whether two squashed names differ by one letter added, lost or changed, or two swapped, past their start."""
    start = _alike_letters(key, other)
    rest = [name[start:] for name in (key, other)]
    end = _alike_letters(rest[0][::-1], rest[1][::-1])
    mine, theirs = (name[: len(name) - end] for name in rest)
    slip = max(len(mine), len(theirs)) == 1 or (len(mine) == 2 and mine == theirs[::-1])
    return slip and (mine + theirs).isalpha() and start > 1 and min(len(key), len(other)) >= _FEWEST_LETTERS


def _alike_letters(one: str, other: str) -> int:
    return sum(takewhile(bool, map(eq, one, other)))


def company_name(text: Text) -> Figure | None:
    """The name that the report uses most, favouring the one that its auditor addresses."""
    if cover := _registrant(text):
        return cover
    counts: Counter[str] = Counter()
    spellings: dict[str, Counter[str]] = {}
    first_seen: dict[str, int] = {}
    for line in text.lines_with(*WORDING["names"]["marks"])[:3000]:
        for name in _names_in(text.passage(line, line)):
            counts[squash(name)] += 1
            spellings.setdefault(squash(name), Counter())[name] += 1
            first_seen.setdefault(name, line)
    letters = [
        match
        for match in _ADDRESSED.finditer(text.packed)
        if says("audit_report", text.packed[max(match.start() - 90, 0) : match.start()])
    ][:20]
    addressed = [squash(text.packed[match.end() : match.end() + 90]) for match in letters]
    for match in letters:
        line = text.line_at(match.start())
        named = _ADDRESSEE.search(text.passage(line, line + 2)) or _BARE_ADDRESSEE.search(
            text.passage(line, line)
        )
        if named and squash(named[1]) not in counts:
            counts[squash(named[1])] = len(text.lines_with(squash(named[1])))
            spellings[squash(named[1])] = Counter([named[1]])
            first_seen[named[1]] = text.line_at(match.end())
    audited = {key for key in counts if any(after.startswith((key, f"the{key}")) for after in addressed)}
    if not counts:
        return None
    key = max(audited or counts, key=lambda key: (counts[key] * (3 if key.endswith("plc") else 1), len(key)))
    if not audited:
        # "Group plc" is counted whenever "Acme Group plc" is.
        key = max(
            (longer for longer in counts if longer.endswith(key) and counts[longer] > 0.6 * counts[key]),
            key=len,
        )
    commoner = [other for other in counts if counts[other] >= _TIMES_AS_OFTEN * counts[key]]
    key = next((other for other in commoner if is_misspelt(key, other)), key)
    name = max(spellings[key], key=lambda name: (not name.isupper(), -name.count(" "), spellings[key][name]))
    checks = (f"named {counts[key]} times", *["addressed by the auditor"] * bool(audited))
    return text.cite("name", name, (first_seen[name],) * 2, checks=checks)


_INSTITUTION = re.compile(
    r"(?:[A-Z][a-z']{2,20},? ){0,3}(?:University|College)(?: of(?: the)?(?: [A-Z][a-z]{2,20}){1,2})?"
)


def _names_in(line: str) -> set[str]:
    """Every run of capitalised words that ends in a legal form, since a name's start is not marked."""
    names = set()
    for match in _NAME.finditer(line):
        if says("adviser", squash(match[0])):
            continue
        words = match[1].split()
        for start in range(len(words)):
            if words[start].lower() not in _NOT_IN_A_NAME and not (
                words[start].isdigit() and len(words[start]) != 3
            ):
                names.add(" ".join([*words[start:], match[2]]))
    for match in _INSTITUTION.finditer(line):
        words = match[0].split()
        names |= {
            " ".join(words[start:])
            for start in range(len(words) - 1)
            if words[start].lower() not in _NOT_IN_A_NAME
        }
    return names


def _registrant(text: Text) -> Figure | None:
    """A Form 10-K's cover has the name over the words "exact name of registrant"."""
    for mark in text.lines_with("exactnameofregistrant")[:1]:
        for line in range(mark, max(mark - 6, -1), -1):
            name = re.split(r"(?i)\(? ?exact name", text.passage(line, line))[0].strip(" _")
            if (
                2 < len(name) < 80
                and re.search(r"[A-Za-z]{2}", name)
                and not says("cover_page", squash(name))
            ):
                return text.cite("name", name, (line, line), checks=("on the cover as the registrant",))
    return None


def registration(text: Text) -> str:
    """The company's registered number, if the report gives just one or gives one most often."""
    counts = Counter(
        match[1].upper().lstrip("0") for match in _REGISTRATION.finditer(text.packed)
    ).most_common(2)
    return counts[0][0] if len(counts) == 1 or (counts and counts[0][1] > counts[1][1]) else ""


def former_names(text: Text, name: str) -> tuple[str, ...]:
    """Names given as "Acme plc (formerly Apex plc)", or "changed its name from Apex plc to Acme plc"."""
    found = []
    for line in text.lines_with("formerly", "previouslyknownas", "namefrom")[:200]:
        passage = text.passage(line - 1, line + 1)
        for match in _FORMERLY.finditer(passage):
            before, after = squash(passage[: match.start()]), squash(passage[match.end() :])
            if before.endswith(squash(name)) or after.startswith(f"to{squash(name)}"):
                found.append(match[1])
    return tuple(dict.fromkeys(found))
