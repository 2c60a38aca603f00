"""What the dossier concludes, before its working."""

import pandas as pd

from pensionlens.domain.accounts import amount_currency
from pensionlens.reporting.dossier.case import Case
from pensionlens.reporting.dossier.wording import amount, basis_points, interval
from pensionlens.reporting.shared.assumptions import in_words
from pensionlens.reporting.shared.blocks import Section
from pensionlens.reporting.shared.labels import percent
from pensionlens.reporting.shared.rows import FLAG_LABELS
from pensionlens.reporting.shared.units import in_whole_units
from pensionlens.reviews.shortlists import OLDER_RULE, has_older_flags
from pensionlens.screening.assumptions import DISCOUNT, named_in
from pensionlens.screening.flags import Flag
from pensionlens.screening.summary import ScreenSummary
from pensionlens.screening.what_if import convexity_warning


def first_warnings(case: Case) -> list[str]:
    warnings = case.run.detail("screen", ScreenSummary).market_warnings
    verb = "is" if case.row["group_far_from_market"] else "is not"
    membership = f"This scheme {verb} in such a group in {case.row['year']}."
    older = [OLDER_RULE] if has_older_flags(case.run) else []
    return [*warnings, membership, *older] if warnings else older


def finding(case: Case) -> list[str]:
    row = case.row
    lasted = f", for {row['stance_years']} years running" if row["stance_years"] > 1 else ""
    flag = f"Flag: {FLAG_LABELS[row['flag']].lower()}, on the discount rate{lasted}. {row['flag_reasons']}"
    paragraphs = [
        standing(case),
        "" if case.listing is None else case.listing["why"],
        flag,
        _flagged_years(case),
    ]
    if case.has_benchmark:
        paragraphs += [_against_benchmark(case), _change(case), convexity_warning(row)]
    return list(filter(None, paragraphs))


def section(case: Case) -> Section:
    return Section("finding", "Finding", finding(case))


def standing(case: Case) -> str:
    """The strength of the evidence is the shortlist's own, and comes first: a flag is about one figure in one year."""
    if (own := case.listing) is None:
        return ""
    codes, judged = own.get("grounds", DISCOUNT.input_column), case.panel.loc[own.name]
    alone = any(judged[each.flag] == Flag.AGGRESSIVE for each in named_in(codes))
    pooled = "" if alone else " That rests on its years together, and not on the latest alone."
    year = "" if own["year"] == case.row["year"] else f", for its {own['year']} accounts"
    place = f"Number {own['rank']:,} on the shortlist, on {own['evidence']} evidence{year}."
    return f"{place} Grounds: {in_words(codes)}.{pooled}"


def _flagged_years(case: Case) -> str:
    """So that a sponsor found on the watchlist is not cleared by a look at another year."""
    flagged = case.years[case.years["flag"] == Flag.AGGRESSIVE]
    if flagged.empty or case.row["flag"] == Flag.AGGRESSIVE:
        return ""
    strongest = flagged.loc[flagged["peer_gap_bp"].fillna(flagged["discretion_bp"]).idxmax(), "year"]
    return (
        f"Its rate was aggressive in {', '.join(flagged['year'].astype('str'))}. For the working"
        f"{' of the widest gap' if len(flagged) > 1 else ''}, review it with --year {strongest}."
    )


def _against_benchmark(case: Case) -> str:
    row, units = case.row, "" if in_whole_units(case.run.study) else ", in the study's units"
    hidden, share = row["hidden_deficit"], percent(abs(row["hidden_deficit_mv"]), 1)
    of_market_value = f", or {share} of the sponsor's market value" if share else ""
    return (
        f"At {row['year_end']:%Y-%m-%d} the rate was {row['discount_rate_pct']:g}% and the benchmark "
        f"{row['benchmark_rate_pct']:.2f}%: a discretion of {basis_points(row['discretion_bp'])} bp (interval "
        f"{interval(row, 'discretion')}). At the benchmark the obligation would be "
        f"{'higher' if hidden >= 0 else 'lower'} by {amount(abs(hidden), row)} "
        f"({amount_currency(row)}{units}){of_market_value}."
    )


def _change(case: Case) -> str:
    row, gap = case.row, basis_points(case.row["peer_gap_change_bp"])
    if row["year"] in case.source_changes:
        moved = f" The gap to peers can, and has changed by {gap} bp." if gap else ""
        return f"The benchmark has a new source this year, so discretion cannot be set beside last year's.{moved}"
    if pd.isna(row["discretion_change_bp"]):
        return ""
    to_peers = f", and the gap to peers by {gap} bp" if gap else ""
    change = basis_points(row["discretion_change_bp"])
    return f"Since {row['year'] - 1}, discretion has changed by {change} bp{to_peers}."
