"""Why a sponsor is on the shortlist, in plain words."""

from typing import Any

import numpy as np

from pensionlens.screening.assumptions import BASIS, DISCOUNT, INFLATION, OTHERS, Assumption, named_in
from pensionlens.screening.findings import Finding, findings
from pensionlens.screening.flags import Flag
from pensionlens.screening.footing import TAKEN_AS_CPI
from pensionlens.screening.peers import CLUSTER, LOWER, UPPER
from pensionlens.screening.pricing import TYPICAL
from pensionlens.screening.reasons import listed, side

_MUCH_SHORTER_YEARS = 4
_WORTH_NAMING = 0.15  # Of the sum.
Row = dict[str, Any]


def why(row: Row) -> str:
    """The grounds, with what weakens the case in brackets; then the sum, where there is more than one part."""
    grounds, found = named_in(row["grounds"]), findings(row)
    least = _WORTH_NAMING * row[BASIS.effect] if BASIS in grounds else np.inf
    kind = [
        finding
        for finding in found
        if finding.assumption in grounds
        or finding.effect_pct >= least
        or (finding.assumption in OTHERS and finding.flag == Flag.AGGRESSIVE)
    ]
    kind.sort(key=lambda finding: finding.assumption not in grounds)
    clauses = [_rate(row) if each.assumption is DISCOUNT else _other(each, row) for each in kind]
    cautions = "; ".join(_cautions(row, kind, grounds))
    text = f"Its {row['year']} " + "; its ".join(clauses) + (f" ({cautions})." if cautions else ".")
    return f"{text} {_sum(row, found)}" if row["basis_parts"] > 1 else text


def _side(gap_bp: float) -> str:
    return side(round(gap_bp))


def _rate(row: Row) -> str:
    rate = (
        f"{'discount ' if row['basis_parts'] > 1 else ''}rate of {round(row['discount_rate_pct'], 3):g}% is"
    )
    market = f"{_side(row['discretion_bp'])} the benchmark"
    if not row["peer_count"]:
        return f"{rate} {market}, with no peers to compare"
    text = f"{rate} {_side(row['peer_gap_bp'])} its {row['peer_count']:,} peers"
    text += f" and {market}" if row["benchmark_method"] != "peers" else ""
    if lean := _lean(DISCOUNT, row):
        return text + lean
    alone = row["grounds"] == DISCOUNT.input_column
    return text + (f", where peers scatter by {row['peer_scatter_bp']:.0f} bp" if alone else "")


def _other(finding: Finding, row: Row) -> str:
    text = f"{finding.words} of {finding.reported_in_words} is {finding.gap_in_words} {finding.against}"
    return text + _lean(finding.assumption, row)


def _lean(each: Assumption, row: Row) -> str:
    if not (pooled := row["leans"].get(each)):
        return ""
    return (
        f", and it was {'above' if each.flatters > 0 else 'below'} its peers in {_how_often(pooled)}, by "
        f"{pooled['pooled_gap_bp']:,.0f} bp on average"
    )


def _how_often(pooled: Row) -> str:
    above, years = int(pooled["years_above"]), int(pooled["pooled_years"])
    often = "both" if above == years == 2 else f"all {years}" if above == years else f"{above} of {years}"
    return f"{often} years compared since {pooled['pooled_from_year']:.0f}"


def _sum(row: Row, found: list[Finding]) -> str:
    effect = row[BASIS.effect]
    against = "its peers'" if all(each.peer_count for each in found) else "the usual"
    text = f"On {against} assumptions throughout, its obligation would be about {abs(effect):.1f}% "
    text += "higher" if effect >= 0 else "lower"
    if cautious := [each.words for each in found if each.flag == Flag.PRUDENT and each.effect_pct < 0]:
        text += f", after allowing for its more cautious {listed(cautious)}"
    if any(each.priced_by == TYPICAL for each in found):
        text += " (priced in part by typical sensitivities)"
    if list(row["leans"]) == [BASIS]:
        text += f"; its basis was kinder than its peers' in {_how_often(row['leans'][BASIS])}"
    return f"{text}."


def _cautions(row: Row, kind: list[Finding], grounds: list[Assumption]) -> list[str]:
    named = [finding.assumption for finding in kind]
    years, usual = row["duration_years"], row["usual_duration_years"]
    unused = row.get("later_unused_year", np.nan)
    of_rate = {
        "the rate is only the midpoint of a range": row["wide_range"],
        "its rates are all whole numbers, so they may be rounded": row["looks_rounded"],
        f"the duration is {row['duration_source']}": row["duration_source"] in ("assumed", "predicted"),
        f"the gap allows for a short duration, {years:.0f} years against a usual {usual:.0f}": (
            usual - years >= _MUCH_SHORTER_YEARS
        ),
        "its peers have other year-ends": row["peers_widened"],
        f"its group splits in two, and its peers are the {row[CLUSTER]} cluster": row[CLUSTER]
        in (LOWER, UPPER),
    }
    cautions = (of_rate if DISCOUNT in named else {}) | {
        "its plan assets are doubted, so check its figures first": not (row["reliable"] or row["wide_range"]),
        "its rate of inflation is not named, and may be CPI": INFLATION in named and row["may_be_cpi"],
        "its rate of inflation is not named, and is taken as CPI": (
            row["inflation_index"] == TAKEN_AS_CPI and any(each.name == "cpi" for each in named)
        ),
        **{each.honest_cause: True for each in grounds if each.honest_cause},
        "its later accounts have no benchmark": row["last_year"] > row["year"],
        f"later accounts, for {unused:.0f}, were given but could not be used": unused > row["last_year"],
        "these are the latest accounts that the run could use": (
            not row["is_recent"] and row["last_year"] == row["year"] and not unused > row["last_year"]
        ),
    }
    return [text for text, applies in cautions.items() if applies]
