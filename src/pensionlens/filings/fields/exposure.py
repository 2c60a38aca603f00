"""How far the obligation moves with the discount rate: its duration, and the note's sensitivity."""

import re
from collections.abc import Iterator

from pensionlens.filings.fields.assumptions import home_cells
from pensionlens.filings.fields.notes import Note
from pensionlens.filings.layout.text import Text
from pensionlens.filings.records import Figure
from pensionlens.filings.scope.plans import FOREIGN, Scope
from pensionlens.filings.wording import WORDING, last_said, says, squash

_NUMBER_WORDS = {word: number for number, word in enumerate(WORDING["numbers"]["words"], 1)}
_COUNT = rf"(?:[1-3] ?)?\d(?: ?\.\d\d?)?|{'|'.join(sorted(_NUMBER_WORDS, key=len, reverse=True))}"
_YEARS = re.compile(
    rf"(?<![\w.])(?:(?P<first>{_COUNT}) ?(?:years? )?(?:to|and|-) ?)?(?P<years>{_COUNT})[ -]?y ?ears?"
)
_COMPARATIVE = re.compile(r"\((?:[^()\d]{0,24}|\d\d? \w{3,9} )(?:19|20)\d\d[ /:,-][^()]{0,40}\)")
_SENTENCE_END = re.compile(r"(?<=[a-z\d)])\. ?(?=[A-Z(]|$)")
_NEXT_LINE = re.compile(r"(?<=years) {1,3}(?=[A-Z][a-z]{2,20} [a-z])")
_DURATION = re.compile(r"d ?u ?r ?a ?t ?i ?o ?n|average term of|mean term", re.IGNORECASE)
# No pension's payments lie outside these, so a figure that does is something else or in another unit.
_SHORTEST_YEARS, _LONGEST_YEARS = 4, 40


def read_duration(text: Text, note: Note) -> Figure | None:
    """The duration, if the note gives the country's schemes just one."""
    found = [*_durations_in_tables(note), *_durations_in_sentences(text, note)]
    found = [item for item in found if item[0]] or found
    values = {years for _, years, _ in found}
    if len(values) != 1 or (years := values.pop()) is None or not _SHORTEST_YEARS <= years <= _LONGEST_YEARS:
        return None
    return text.cite("duration", years, found[0][2], checks=("the note's only duration for these schemes",))


_Found = tuple[bool, float | None, tuple[int, int]]


def _durations_in_tables(note: Note) -> Iterator[_Found]:
    for index, row in enumerate(note.headings.rows):
        if says("duration", row.key) and len(row.key) < 90 and not says("asset_class", row.key):
            rate = home_cells(note.headings, index, row.cells)
            if rate and 0 in rate.cells and rate.scope not in FOREIGN:
                yield rate.scope is Scope.HOME, rate.value(0), row.span


def _durations_in_sentences(text: Text, note: Note) -> Iterator[_Found]:
    for line in note.passage:
        if not says("duration", text.packed_lines[line][:1000]):
            continue
        lead = text.passage(line - 1, line - 1)
        words = f"{lead} {text.passage(line, line + 4)}"
        if (named := _DURATION.search(words, len(lead))) is None:
            continue
        before = _SENTENCE_END.split(words[: named.start()])[-1][-100:]
        after = _SENTENCE_END.split(_COMPARATIVE.sub("", words[named.start() :]))[0][:320]
        after = _NEXT_LINE.split(after)[0]
        counts = list(_YEARS.finditer(after))
        if not counts:
            continue
        about = squash(before + after[: counts[0].start()])
        if says("bond_duration", about) or not says("liability_duration", about + squash(after)):
            continue
        places = [
            scope for scope in note.headings.scopes_in(before + after) if scope in (Scope.HOME, *FOREIGN)
        ]
        if places and Scope.HOME not in places:
            continue
        values = [
            None
            if count["first"]
            else float(_NUMBER_WORDS.get(count["years"], count["years"].replace(" ", "")))
            for count in counts
        ]
        if len(values) > 1 and len(set(places)) > 1:
            values = (
                [values[places.index(Scope.HOME)]]
                if len(places) == len(values) or places[0] is Scope.HOME is not places[1]
                else [None]
            )
        elif len(values) > 1 and says("breakdown", squash(after[counts[0].end() : counts[1].start()])):
            values = values[:1]
        last = next(
            (end for end in range(line, line + 4) if counts[0][0] in text.passage(line, end)), line + 4
        )
        yield Scope.HOME in places, values[0] if len(set(values)) == 1 else None, (line, last)


_STEP = re.compile(
    r"(?<![\d.,£$€])(?:(?P<percent>0?\.(?:10?|2|25|50?)|1(?:\.00?)?) ?(?:%|per ?cent|pp|percentage points?)"
    r"|(?P<points>10|25|50|100)[ -]?(?:bps?|basis[ -]points?))",
    re.IGNORECASE,
)
_EFFECT = re.compile(
    r"(?<![\w.,])(?P<open>[(-]?) ?(?P<sign>[£$€]?) ?(?P<minus>\(?)"
    r"(?P<digits>\d{1,3}(?:,\d{3}){1,3}(?:\.\d)?|\d{1,5}(?:\.\d{1,2})?)\)? ?"
    r"(?P<unit>%|per ?cent|m\b|million|bn\b|billion|k\b)?"
)
_BOTH_WAYS = re.compile(
    r"\+ ?/ ?-|- ?/ ?\+|±|(?:in|de)creased? ?(?:/|or) ?\(?(?:in|de)crease|movement|change",
    re.IGNORECASE,
)
_UNITS = {"m": 1e6, "b": 1e9, "k": 1e3}


def read_sensitivity(
    text: Text, note: Note, obligation: float, scale: float, duration: float | None, split: bool
) -> list[Figure]:
    """The change in the obligation for a step in the rate. If `split`, the obligation is not the whole group's.

    A figure is taken only if the duration that it implies is possible, and near the stated one if there is one.
    """
    low, high = (0.7 * duration, 1.4 * duration) if duration else (2 * _SHORTEST_YEARS, 0.8 * _LONGEST_YEARS)
    checks = ("implies the stated duration" if duration else "implies a possible duration",)
    figures: dict[str, Figure] = {}
    for span, words in _sensitivity_statements(text, note):
        step_match = _STEP.search(words)
        if step_match is None or (
            split and Scope.HOME not in note.headings.places_in(text.passage(span[0] - 25, span[1]))
        ):
            continue
        step = float(step_match["percent"] or int(step_match["points"]) / 100)
        if figures and figures["sensitivity_step"].value != step:
            continue
        effects = _effects(_STEP.sub(" ", _COMPARATIVE.sub("", words)), obligation, scale)
        effects = [effect for effect in effects[:2] if low <= abs(effect) / obligation / step * 100 <= high]
        if not effects or not (changes := _directions(words, step_match, effects)):
            continue
        for column, value in {"sensitivity_step": step, **changes}.items():
            figures.setdefault(column, text.cite(column, value, span, checks=checks))
    return list(figures.values())


def _sensitivity_statements(text: Text, note: Note) -> Iterator[tuple[tuple[int, int], str]]:
    """What is said of the discount rate, a line or a sentence at a time, up to the next assumption."""
    for line in note.passage:
        if not says("discount_rate", text.packed_lines[line][:1000]):
            continue
        if says("other_discounting", squash(text.passage(line - 4, line + 1))):
            continue
        start = line
        for end in range(line, min(line + 4, len(text.lines))):
            if end > line and (
                says("assumption", text.packed_lines[end][:25])
                or says("discount_rate", text.packed_lines[end])
            ):
                break
            sentences = _SENTENCE_END.split(text.passage(start, end))
            words = next((one for one in sentences if says("discount_rate", squash(one))), sentences[0])
            if says("not_whole_obligation", squash(words)) or says("assumption", squash(_before_step(words))):
                break
            if _STEP.search(words) and _EFFECT.search(_STEP.sub(" ", words)):
                yield (line, end), words
                start = end + 1
                if len(sentences) > 1:
                    break


def _before_step(words: str) -> str:
    step = _STEP.search(words)
    return words[: step.end() + 25] if step else words


def _effects(words: str, obligation: float, scale: float) -> list[float]:
    """The amounts in some words, as changes. Some notes give the obligation after the change."""
    effects = []
    for match in _EFFECT.finditer(words):
        if re.fullmatch(r"(?:19|20)\d\d", match["digits"]):
            continue
        amount, unit = float(match["digits"].replace(",", "")), match["unit"] or ""
        if unit[:1] in ("%", "p"):
            amount *= obligation / 100
        elif unit:
            amount *= _UNITS[unit[0]]
        elif not match["sign"] or amount * scale < 2 * obligation:
            amount *= scale
        if 0.7 < amount / obligation < 1.4:
            amount = abs(amount - obligation)
        effects.append(-amount if match["open"] or match["minus"] else amount)
    return effects


def _directions(words: str, step: re.Match[str], effects: list[float]) -> dict[str, float]:
    """A higher rate always lowers the obligation, so only the rate's direction need be read."""
    sizes = [float(round(abs(effect))) for effect in effects]
    up, down = "obligation_change_rate_up", "obligation_change_rate_down"
    before, after = words[max(step.start() - 45, 0) : step.start()], words[step.end() : step.end() + 21]
    if way := _rate_direction(before, after):
        return {up: -sizes[0]} if way > 0 else {down: sizes[0]}
    if len(effects) == 2 and effects[0] * effects[1] < 0:
        # By convexity, a fall in the rate has the larger effect.
        return {up: -min(sizes), down: max(sizes)}
    return {up: -sizes[0], down: sizes[0]} if _BOTH_WAYS.search(before + after) else {}


def _rate_direction(before: str, after: str) -> int:
    """1 or -1 from the words round the step, as in "0.5% lower" or "increase by 0.5%"; 0 if both or neither."""
    led = re.search(r"(?:by|of|plus|minus|crease) ?$", before)
    if not led and not _BOTH_WAYS.search(after) and (way := _way(squash(after)[:12])):
        return way
    one_way = re.search(r"(?:in|de)crease (?:by|of) $", before) and "/" not in before
    if _BOTH_WAYS.search(before[-28:] + after) and not one_way:
        return 0
    return _way(squash(before)) or {"+": 1, "-": -1}.get(before.rstrip()[-1:], 0)


def _way(key: str) -> int:
    rises, falls = last_said("rate_up", key), last_said("rate_down", key)
    return (rises > falls) - (falls > rises)
