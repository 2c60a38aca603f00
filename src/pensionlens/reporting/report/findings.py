"""The findings, in plain words."""

from pensionlens.measures.deciles import majority_threshold, share_above_by_decile
from pensionlens.measures.ratios import hidden_share
from pensionlens.reporting.report import assumptions, robustness
from pensionlens.reporting.shared.blocks import Points, Section
from pensionlens.reporting.shared.cautions import approximation_warning, check_sentences
from pensionlens.reporting.shared.coverage import assessed_in_words, row_causes
from pensionlens.reporting.shared.headlines import estimate_of_b, is_clear
from pensionlens.reporting.shared.influence import caution
from pensionlens.reporting.shared.labels import coefficient, counted, number, percent
from pensionlens.runs.folder import Run
from pensionlens.screening.flags import Flag
from pensionlens.screening.foreign import at_home
from pensionlens.screening.summary import NOT_PROOF

_HEADLINE_SPECS = {"controls": "Across schemes", "firm_fe": "Within a scheme over time"}


def section(run: Run) -> Section:
    sentences_by_topic = {
        "Rates": [_discretion(run), _foreign(run), _threshold(run)],
        "Flags": [_flags(run), NOT_PROOF],
        "The whole basis": [assumptions.finding(run)],
        "Deficits": [_deficits(run), *approximation_warning(run)],
        "Do weaker schemes choose higher rates?": _estimates(run),
        "Could b be mechanical?": [robustness.finding(run)],
        "The benchmark, checked": _benchmark(run),
    }
    points = {topic: " ".join(filter(None, sentences)) for topic, sentences in sentences_by_topic.items()}
    return Section("findings", "Findings", [Points({topic: text for topic, text in points.items() if text})])


def _discretion(run: Run) -> str:
    gaps_bp = run.scheme_years["discretion_bp"][at_home(run.scheme_years)].dropna()
    if gaps_bp.empty:
        return "No scheme-year has a benchmark."
    median = round(gaps_bp.median())
    side = f"{abs(median):,} bp {'above' if median > 0 else 'below'}" if median else "level with"
    return (
        f"Over {counted(len(gaps_bp), 'scheme-year')} with a benchmark, the median discount rate lies {side} it, and "
        f"{percent((gaps_bp > 0).mean())} of rates lie above it."
    )


def _foreign(run: Run) -> str:
    if not (count := (~at_home(run.scheme_years)).sum()):
        return ""
    return (
        f"That leaves out {counted(count, 'scheme-year')} so low that the plans look to be in another currency. So "
        "do the totals; the regressions keep them."
    )


def _flags(run: Run) -> str:
    panel = run.scheme_years
    causes = row_causes(run)
    counts = panel.loc[causes == "", "flag"].value_counts()
    aggressive = panel.loc[panel["flag"] == Flag.AGGRESSIVE, "scheme_id"]
    whose = f", in {counted(aggressive.nunique(), 'scheme')}" if len(aggressive) else ""
    share = len(aggressive) / max(counts.sum(), 1)
    return (
        f"{assessed_in_words(causes, 'scheme-year')} Aggressive: "
        f"{counted(len(aggressive), 'scheme-year')} ({percent(share, int(0 < share < 0.01))}){whose}. "
        f"Uncertain: {counts.get(Flag.UNCERTAIN, 0):,}. Prudent: {counts.get(Flag.PRUDENT, 0):,}. "
        f"In line: {counts.get(Flag.IN_LINE, 0):,}."
    )


def _deficits(run: Run) -> str:
    panel = run.scheme_years
    rows = panel.loc[at_home(panel), ["deficit_ratio", "adj_ratio_duration", "surplus_is_deficit"]].dropna()
    if rows.empty:
        return ""
    turned = rows["surplus_is_deficit"].sum()
    return (
        f"The median obligation is {number(rows['deficit_ratio'].median())} times plan assets as reported, and "
        f"{number(rows['adj_ratio_duration'].median())} times at the benchmark."
    ) + (
        f" In {counted(turned, 'scheme-year')} a reported surplus is a deficit at the benchmark."
        if turned
        else ""
    )


def _estimates(run: Run) -> list[str]:
    if all(estimate_of_b(run, spec) is None for spec in _HEADLINE_SPECS):
        return ["The link between deficits and rates could not be estimated; the regression tables say why."]
    return [_estimate(run, spec, scope) for spec, scope in _HEADLINE_SPECS.items()]


def _estimate(run: Run, spec: str, scope: str) -> str:
    if (line := estimate_of_b(run, spec)) is None:
        return f"{scope}, the link could not be estimated; the regression tables say why."
    b = line["estimate"]
    figures = f"b = {coefficient(b)}, t = {number(line['t'])}"
    if fragile := caution(run, spec):
        return f"{scope}, the paper's method gives {figures}. {fragile}"
    if not is_clear(line):
        return f"{scope}, there is no clear link between deficits and rates ({figures})."
    effect_bp = abs(10 * b)
    effect = "less than 0.1" if effect_bp < 0.1 else number(effect_bp, 1)
    finding = (
        f"{scope}, a deficit ratio higher by 0.10 goes with a rate {effect} bp {'higher' if b > 0 else 'lower'} "
        f"({figures})."
    )
    if b < 0:
        return finding
    ratio, years, rate = run.sample[["adj_ratio_duration", "duration_years", "discount_rate_pct"]].mean()
    share = hidden_share(b, ratio, years, rate)
    hidden = percent(share) if share < 1 else "all"
    return (
        f"{finding} If none of that is mechanical, the average scheme would keep {hidden} of such a rise in the "
        "deficit unreported."
    )


def _threshold(run: Run) -> str:
    deciles = share_above_by_decile(run.scheme_years[run.scheme_years["in_sample"]])
    if deciles.empty:
        return ""
    if threshold := majority_threshold(deciles):
        return f"Most sponsors choose a rate over the benchmark once the adjusted deficit ratio passes {threshold:.2f}."
    if (deciles["share_above"] > 0.5).all():
        return "Most sponsors choose a rate over the benchmark at every level of funding."
    return "There is no deficit ratio above which most sponsors choose a rate over the benchmark."


def _benchmark(run: Run) -> list[str]:
    from_market = (run.scheme_years["benchmark_method"].dropna() != "peers").any()
    common_error = (
        "An error in the curve moves every scheme of a year-end alike, so flags compare with peers."
    )
    return [*check_sentences(run), common_error if from_market else ""]
