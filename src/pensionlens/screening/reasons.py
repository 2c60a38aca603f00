"""Each flag's reasons, and each peer group, in plain words."""

from collections.abc import Callable
from string import Formatter

import numpy as np
import pandas as pd

from pensionlens.screening.assumptions import named_in
from pensionlens.screening.flags import Flag
from pensionlens.screening.peers import CLUSTER
from pensionlens.study.analysis import ScreenSettings


def side(bp: float) -> str:
    return f"{abs(bp):,g} bp {'below' if bp < 0 else 'above'}" if bp else "level with"


def listed(items: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


_FORMATS: dict[str, Callable[[float], str]] = {
    "": str,
    "count": "{:,g}".format,
    "tenths": "{:.1f}".format,
    "signed": "{:+z,g}".format,
    "side": side,
    "assumptions": lambda codes: listed([each.words for each in named_in(codes)]),
    "higher": lambda pct: f"{abs(pct):.1f}% {'lower' if pct < 0 else 'higher'}",
}


def peer_groups(rows: pd.DataFrame) -> pd.Series:
    month = _each_distinct(rows["month_end"], "{:%Y-%m}".format)
    own = rows["currency"] + ", year-end " + month
    year = ", all of " + month.str[:4]
    sources = rows["benchmark_source"].where(rows["discretion_bp"].notna())
    mixed = sources.groupby([rows["currency"], rows["year"]]).transform("nunique") > 1
    year = year.mask(mixed, year + " on the same benchmark")
    widened = rows["currency"] + year + " (widened: too few peers in " + month + ")"
    group = own.mask(rows["peers_widened"], widened)
    return group.mask(rows[CLUSTER].notna(), group + ", " + rows[CLUSTER] + " cluster").where(
        rows["peer_count"] > 0, "none"
    )


def flag_reasons(rows: pd.DataFrame, settings: ScreenSettings) -> pd.Series:
    measured, has_peers, reliable = rows["discretion_bp"].notna(), rows["peer_count"] > 0, rows["reliable"]
    interval = "(interval {gap_low_bp:signed} to {gap_high_bp:signed})"
    threshold = f"the threshold of {settings.threshold_bp:g} bp"
    in_line = (rows["flag"] == Flag.IN_LINE) & ~rows["gap_is_ordinary"]
    flagged = rows["flag"].isin([Flag.AGGRESSIVE, Flag.PRUDENT])
    scatters = "That is {peer_z:tenths} times their own scatter of {peer_scatter_bp:count} bp"
    could_be_large = rows[["gap_low_bp", "gap_high_bp"]].abs().max(axis="columns") >= settings.threshold_bp
    peers_alone = flagged & (rows["discretion_bp"].round(6) * np.sign(rows["gap_bp"]) < settings.threshold_bp)
    poor_benchmark = rows["wary_scatter_bp"] > rows["peer_scatter_bp"]
    sentences = [
        (~measured, "There is no benchmark for this year-end and duration."),
        (rows["group_far_from_market"], "The whole peer group lies {group_discretion_bp:side} the market."),
        (
            rows["looks_foreign"],
            "The plans look to be in another currency: the rate is {home_gap_bp:side} the main body of {currency} "
            "schemes. Ask which countries they are in, and for the rate and obligation of each. Until then the "
            "scheme is nobody's peer, and its figures at the benchmark mean little.",
        ),
        (
            rows[CLUSTER].notna(),
            "The group's rates split in two, and its peers are the {peer_cluster} cluster.",
        ),
        (rows["doubt"].notna(), "An input is doubted: {doubt}."),
        (rows["wide_range"], "The rate is the midpoint of a range {range_bp:count} bp wide."),
        (
            has_peers & ~rows["looks_foreign"],
            f"The rate is {{gap_bp:side}} its {{peer_count:count}} peers {interval}.",
        ),
        (
            measured & ~has_peers & ~rows["looks_foreign"],
            f"With no peers to compare, the rate is {{gap_bp:side}} the benchmark {interval}.",
        ),
        (in_line & ~could_be_large, f"That is within {threshold}."),
        (in_line & could_be_large, f"That is within {threshold}, though its interval is not."),
        (flagged & has_peers, f"{scatters}."),
        (rows["gap_is_ordinary"], f"{scatters}, which is not unusual."),
        (
            rows["gap_may_be_chance"] & ~poor_benchmark,
            f"{scatters}: unusual, but among this many rates it could be chance.",
        ),
        (
            rows["gap_may_be_chance"] & poor_benchmark,
            f"{scatters}, but the benchmark could be out by {{unshared_bp:count}} bp at this year-end and duration "
            "in a way that the peers' is not.",
        ),
        (
            (rows["flag"] == Flag.UNCERTAIN) & reliable & ~rows["gap_is_clear"] & ~rows["market_contradicts"],
            f"The interval is too wide to show a gap of even {settings.margin_bp:g} bp.",
        ),
        (
            reliable & rows["market_contradicts"],
            "Yet it is {discretion_bp:side} the benchmark: the two disagree.",
        ),
        (peers_alone, "It is {discretion_bp:side} the benchmark, so the flag rests on the peers alone."),
        (
            reliable & rows["offset_by"].notna(),
            "It is offset by more cautious {offset_by:assumptions}: with every gap closed, the obligation would be "
            "{basis_effect_pct:higher}.",
        ),
        (rows["peers_widened"], "Few peers share the year-end, so the group is widened to the whole year."),
        (measured & (rows["duration_source"] == "predicted"), "A predicted duration widens the interval."),
        (measured & (rows["duration_source"] == "assumed"), "An assumed duration widens the interval."),
        (rows["benchmark_extrapolated"], "The curve is extrapolated at this duration."),
        (rows["surplus_is_deficit"], "The reported surplus is a deficit at the benchmark."),
        (rows["surplus_reduction"], "The low rate understates a surplus."),
    ]
    shown = rows.assign(
        **rows[["group_discretion_bp", "discretion_bp", "range_bp", "home_gap_bp", "unshared_bp"]].round(),
        peer_scatter_bp=rows["peer_scatter_bp"].round(),
        basis_effect_pct=rows["basis_effect_pct"].round(1),
        peer_z=rows["peer_z"].abs().round(1),
        gap_bp=_rounded(rows["gap_bp"], settings.threshold_bp),
        gap_low_bp=_rounded(rows["gap_low_bp"], settings.margin_bp),
        gap_high_bp=_rounded(rows["gap_high_bp"], settings.margin_bp),
    )
    text = np.full(len(rows), "", dtype=object)
    for applies, template in sentences:
        text[applies] += _filled(template + " ", shown, applies)
    return pd.Series(text, rows.index, dtype="str").str.rstrip()


def _rounded(values_bp: pd.Series, limit_bp: float) -> pd.Series:
    """Whole basis points, but tenths where rounding would seem to put a figure on the other side of its limit."""
    whole = values_bp.round()
    misleads = (values_bp.abs() < limit_bp) != (whole.abs() < limit_bp)
    return whole.mask(misleads, np.trunc(10 * values_bp) / 10)


def _filled(template: str, rows: pd.DataFrame, applies: pd.Series) -> np.ndarray | str:
    """`template` for each row that it applies to. Its fields are columns, with a format from `_FORMATS`."""
    text: np.ndarray | str = ""
    for literal, column, style, _ in Formatter().parse(template):
        text = text + literal
        if column:
            words = _each_distinct(rows.loc[applies, column], _FORMATS[style or ""])
            text = text + words.to_numpy(dtype=object)
    return text


def _each_distinct(values: pd.Series, write: Callable[..., str]) -> pd.Series:
    """Formatting is slow, and a large panel has few distinct values."""
    codes, distinct = pd.factorize(values)
    return pd.Series(pd.array([write(value) for value in distinct], dtype="str").take(codes), values.index)
