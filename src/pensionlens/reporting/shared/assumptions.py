"""The assumptions of the whole basis, in words. Runs of earlier releases have none of their columns."""

import pandas as pd

from pensionlens.reporting.shared.labels import percent
from pensionlens.screening.assumptions import ASSUMPTIONS, BASIS, DISCOUNT, Assumption, named_in

ABOUT = (
    "An obligation can be lowered by low inflation or short lives as well as by a high discount rate. Each assumption "
    "is set against its peers', and its effect is how much higher the obligation would be on theirs, as a share of "
    "the reported one. A negative effect is an assumption more cautious than theirs. The effects are added, and the "
    "sum is tested against its own scatter, since they can offset or pile up."
)


def compared(rows: pd.DataFrame) -> list[Assumption]:
    """Those that some row has an effect for."""
    return [each for each in ASSUMPTIONS if each.effect in rows and rows[each.effect].notna().any()]


def heading(each: Assumption) -> str:
    return each.words[0].upper() + each.words[1:]


def effect(effect_pct: float) -> str:
    return percent(effect_pct / 100, 1, signed=True)


def in_words(codes: object) -> str:
    """A cell of `grounds` or `offset_by`."""
    return ", ".join("the sum of all" if each is BASIS else each.words for each in named_in(codes))


def grounds_in_words(listed: pd.DataFrame) -> pd.Series:
    """Earlier releases listed sponsors on the discount rate alone."""
    codes = listed["grounds"] if "grounds" in listed else pd.Series(DISCOUNT.input_column, listed.index)
    words = codes.map(in_words).astype("str")
    return words.str[:1].str.upper() + words.str[1:]
