"""The whole basis: each assumption's gap and what it is worth, their sum, and one test of chance over them all."""

import numpy as np
import pandas as pd

from pensionlens.domain.accounts import over
from pensionlens.measures.ratios import restate_obligation
from pensionlens.screening.assumptions import (
    ASSUMPTIONS,
    BASIS,
    CPI,
    DISCOUNT,
    INFLATION,
    OTHERS,
    SALARY_GROWTH,
    SEPARATOR,
    Assumption,
)
from pensionlens.screening.comparison import compare
from pensionlens.screening.doubts import doubted_in
from pensionlens.screening.evidence import evidence, sided_q_values
from pensionlens.screening.flags import UNUSUAL_Z, Flag, decide
from pensionlens.screening.footing import INPUTS, TAKEN_AS_CPI, footing, inflation_index, reported
from pensionlens.screening.peers import LEAST_SD_BP, MONTH
from pensionlens.screening.pricing import BY_DURATION, SENSITIVITY_INPUTS, prices
from pensionlens.screening.uncertainty import INTERVAL_SDS, combined
from pensionlens.study.analysis import ScreenSettings

_NET_COLUMNS = {f"net_of_{each.name}_gap_bp": each for each in (INFLATION, SALARY_GROWTH)}
BASIS_COLUMNS = [
    *(column for each in ASSUMPTIONS for column in each.columns),
    *("inflation_index", *_NET_COLUMNS, "offset_by", "basis_parts"),
    *(BASIS.gap, BASIS.effect, "basis_amount", "basis_amount_mv", BASIS.z, BASIS.q_value, BASIS.flag),
]
BASIS_WORKING_COLUMNS = [
    *(f"{each.name}_is_offset" for each in ASSUMPTIONS),
    *(f"{each.name}_lean_low_bp" for each in (*OTHERS, BASIS)),
]
_TEXT_COLUMNS = [name for name in BASIS_COLUMNS if name.endswith(("_flag", "_by", "_index"))]
_OFFSET_SHARE, _OFFSET_Z = 0.5, 1.28  # The second leaves one honest basis in ten looking like an offset.
Parts = dict[Assumption, pd.DataFrame]  # As `compare` gives them, by row of the panel.


def whole_basis(rows: pd.DataFrame, issues: pd.DataFrame, settings: ScreenSettings) -> pd.DataFrame:
    """`rows` have had their discount rates judged. Gives `BASIS_COLUMNS` and `BASIS_WORKING_COLUMNS`."""
    rows = rows.assign(inflation_index=inflation_index(rows, settings.min_peers))
    parts = _priced(rows, _compared(rows, issues, settings), issues, settings)
    total = _total(rows, parts)
    tests = parts | {BASIS: total}
    family = rows.groupby(["currency", "year"]).ngroup()
    stacked = pd.concat(
        [
            test[["lean_bp", "p_value"]].assign(family=family, weight=each.weight)
            for each, test in tests.items()
        ],
        ignore_index=True,
    )
    q_values = sided_q_values(stacked["p_value"], stacked["lean_bp"], stacked["family"], stacked["weight"])

    found: dict[str, pd.Series] = {"inflation_index": rows["inflation_index"]}
    for (each, test), q_value in zip(tests.items(), q_values.to_numpy().reshape(len(tests), -1), strict=True):
        found |= _columns(each, test.assign(q_value=q_value), rows, settings)
    # A sum of one part is no new test.
    alone = total["parts"] < 2
    for column in ("z", "q_value", "flag"):
        own = found[DISCOUNT.q_value] if column == "q_value" else rows[getattr(DISCOUNT, column)]
        found[getattr(BASIS, column)] = found[getattr(BASIS, column)].mask(alone, own)
    amount = total["effect"] / 100 * rows["obligation"]
    found |= _offsets(parts, total) | {
        "basis_parts": total["parts"],
        "basis_amount": amount,
        "basis_amount_mv": over(amount, rows["market_value"].mask(rows["market_value_doubted"])),
        **{net: rows["peer_gap_bp"] - found.get(each.gap, np.nan) for net, each in _NET_COLUMNS.items()},
    }
    found["offset_by"] = found["offset_by"].where(rows["gap_bp"] >= settings.margin_bp)
    blank = {f"{each.name}_is_offset": False for each in OTHERS} | {each.peer_count: 0 for each in OTHERS}
    columns = pd.DataFrame(blank | found).reindex(columns=[*BASIS_COLUMNS, *BASIS_WORKING_COLUMNS])
    # The copy joins the columns into a few blocks, without which pandas warns at each new one.
    return columns.astype(dict.fromkeys(_TEXT_COLUMNS, "str")).copy()


def _compared(rows: pd.DataFrame, issues: pd.DataFrame, settings: ScreenSettings) -> Parts:
    """Only the assumptions that some row reports."""
    gap = rows["gap_bp"]
    error = (gap - rows["gap_low_bp"]).where(gap > 0, rows["gap_high_bp"] - gap)
    discount = rows[["p_value", "peer_count", "reliable"]].assign(
        lean_bp=rows["gap_bp"],
        error_bp=error,
        scatter_bp=rows["wary_scatter_bp"].fillna(combined(error / INTERVAL_SDS, LEAST_SD_BP)),
    )
    parts = {DISCOUNT: discount.assign(z=discount["lean_bp"] / discount["scatter_bp"])}
    for each in OTHERS:
        own = rows[reported(each, rows).notna() & rows["discretion_bp"].notna()]
        if len(own):
            doubted = own["gap_doubted"] | own["looks_foreign"] | doubted_in(own, issues, INPUTS[each])
            part = compare(each, footing(each, own), ~doubted, settings.min_peers)
            if each is CPI:
                # An unnamed rate between the two indices is not known to be a cautious CPI.
                between = (own["inflation_index"] == TAKEN_AS_CPI) & (
                    part["lean_bp"] <= -settings.threshold_bp
                )
                part["reliable"] &= ~between
            parts[each] = part.reindex(rows.index).assign(
                reliable=part["reliable"].reindex(rows.index, fill_value=False),
                peer_count=part["peer_count"].reindex(rows.index, fill_value=0),
            )
    return parts


def _priced(rows: pd.DataFrame, parts: Parts, issues: pd.DataFrame, settings: ScreenSettings) -> Parts:
    """Adds each part's `effect`, and `counted` and `variance`: what it brings to the sum, and to the sum's scatter."""
    sound = {
        f"{name}_pct": rows[f"{name}_pct"].mask(doubted_in(rows, issues, [name]))
        for name in SENSITIVITY_INPUTS
        if f"{name}_pct" in rows
    }
    counts = {each: part["reliable"] | (each is DISCOUNT) for each, part in parts.items()}
    found = prices(rows.assign(**sound), parts, settings.min_peers)
    priced = {}
    for each, part in parts.items():
        part = part.join(found[each])
        effect = part["lean_bp"] / 100 * part["price"]
        if each is DISCOUNT:
            rate = rows["discount_rate_pct"]
            ratio = restate_obligation(1.0, rate, rate - part["lean_bp"] / 100, rows["duration_years"])
            effect = effect.mask(part["priced_by"] == BY_DURATION, 100 * (ratio - 1))
        weight = (part["price"] / 100).where(counts[each])
        priced[each] = part.assign(
            effect=effect.where(counts[each]),
            variance=((weight * part["scatter_bp"]) ** 2).fillna(0),
            error_variance=((weight * part["error_bp"]) ** 2).fillna(0),
        )
    return priced


def _total(rows: pd.DataFrame, parts: Parts) -> pd.DataFrame:
    """The sum, as a gap in the discount rate. Its scatter is measured, since the parts can offset or pile up.

    Sponsors disclose different parts, so each sum is first scaled by the scatter of independent parts.
    """
    from scipy.special import ndtr

    effects = pd.concat([part["effect"] for part in parts.values()], axis="columns")
    effect, count = effects.sum(axis="columns", min_count=1), effects.count(axis="columns")
    per_bp = parts[DISCOUNT]["price"] / 100
    apart = np.sqrt(sum(part["variance"] for part in parts.values()))
    scaled = (LEAST_SD_BP * effect / apart).where(count > 1)
    groups = rows[[*MONTH, "year", "reliable", "peers_widened"]]
    found = evidence(groups.assign(peer_gap_bp=scaled.where(rows["peer_count"] > 0)))
    z = found["peer_z"].fillna(scaled / LEAST_SD_BP)
    return pd.DataFrame(
        {
            "lean_bp": (effect / per_bp).where(count > 1, rows["gap_bp"]),
            "error_bp": np.sqrt(sum(part["error_variance"] for part in parts.values())) / per_bp,
            "effect": effect,
            "variance": apart**2,
            "z": z,
            "p_value": found["p_value"].fillna(ndtr(-z.abs())).where(rows["reliable"]),
            "reliable": rows["reliable"],
            "parts": count,
        }
    )


def _columns(
    each: Assumption, test: pd.DataFrame, rows: pd.DataFrame, settings: ScreenSettings
) -> dict[str, pd.Series]:
    lean, has_gap = test["lean_bp"], test["lean_bp"].notna()
    gap = lean / each.per_gap_bp + 0.0
    found = {each.gap: gap, each.effect: test["effect"], each.q_value: test["q_value"]}
    if each is not BASIS:
        figure = rows["discount_rate_pct"] if each is DISCOUNT else reported(each, rows)
        found[each.expected] = figure - each.flatters * lean / 100
        found[each.priced_by] = test["priced_by"].where(test["effect"].notna())
    if each is DISCOUNT:
        return found
    low, high = lean - test["error_bp"], lean + test["error_bp"]
    judged = test.assign(gap_bp=lean, gap_low_bp=low, gap_high_bp=high, contradicted=False)
    if each is not BASIS:
        # Against a reference alone, a sponsor's other leans must not narrow this assumption's range.
        within_reference = (test["peer_count"] == 0) & (test["z"].abs() < UNUSUAL_Z)
        judged["q_value"] = test["q_value"].mask(within_reference, 1.0)
    flag = decide(judged, settings, each.thresholds)["flag"]
    found |= {each.flag: flag.where(has_gap), f"{each.name}_lean_low_bp": low.where(test["reliable"])}
    if each is BASIS:
        return found | {each.z: test["z"], each.flag: flag.where(has_gap, Flag.UNCERTAIN)}
    return found | {each.z: each.flatters * test["z"], each.peer_count: test["peer_count"]}


def _offsets(parts: Parts, total: pd.DataFrame) -> dict[str, pd.Series]:
    """A kind assumption is offset if the sum is ordinary, and others take back half of it beyond their own scatter.

    They may do so together, or those that are plainly cautious may do so alone. To take back all is always enough.
    """
    found = {}
    for each, part in parts.items():
        others = {other: parts[other] for other in parts if other is not each}
        rest, half = total["effect"] - part["effect"], -_OFFSET_SHARE * part["effect"]
        rest_sd = np.sqrt((total["variance"] - part["variance"]).clip(lower=0))
        cautious = sum(other["effect"].where(other["z"] <= -UNUSUAL_Z).fillna(0) for other in others.values())
        taken_back = (
            ((rest <= half) & (rest <= -_OFFSET_Z * rest_sd)) | (cautious <= half) | (total["effect"] <= 0)
        )
        found[f"{each.name}_is_offset"] = offset = (half < 0) & taken_back & (total["z"] < UNUSUAL_Z)
        if each is DISCOUNT:
            # Named are those that take back a fair part.
            names = pd.Series("", part.index[offset], dtype="str")
            for other, figures in others.items():
                helps = (figures["effect"] <= half / len(others))[offset]
                names = names.mask(helps, names + SEPARATOR + other.input_column)
            found["offset_by"] = names.str.removeprefix(SEPARATOR).reindex(part.index)
    return found
