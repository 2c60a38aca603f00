"""How far each source of benchmarks has missed published rates. `benchmarks/curve_accuracy.py` measures it."""

from dataclasses import dataclass

HQM_SOURCES = ("fred-hqm", "treasury")
EIOPA = "eiopa"


@dataclass(frozen=True)
class CurveError:
    """How far the benchmark of one year-end may be wrong for every scheme at once, nine times in ten."""

    too_low_bp: float
    too_high_bp: float
    basis: str  # Completes "The allowance is ...".
    lasting: bool = True  # Whether it is partly a bias that the months of one year share.

    @property
    def between_months_bp(self) -> float:
        """What may not cancel between two months of one year: the mean allowance, or half of a lasting one."""
        return (self.too_low_bp + self.too_high_bp) / (4 if self.lasting else 2)

    def __str__(self) -> str:
        return (
            f"It may be {self.too_low_bp:.0f} bp too low or {self.too_high_bp:.0f} bp too high: {self.basis}."
        )


# All but FTSE's are the mean miss, give or take 1.645 standard deviations, rounded up to 5 bp and to no less than 10.
# EIOPA's sterling and euro curves miss mostly by their lag, which is new each month.
MEASURED = {
    (EIOPA, "GBP"): CurveError(25, 20, "measured against published rates on 17 dates", lasting=False),
    (EIOPA, "EUR"): CurveError(35, 20, "measured against published rates on 18 dates", lasting=False),
    (EIOPA, "USD"): CurveError(60, 40, "measured against US sponsors' rates on 43 dates"),
    ("hqm", "GBP"): CurveError(10, 115, "measured against UK sponsors' medians on 44 dates"),
    ("hqm", "USD"): CurveError(40, 70, "measured against US sponsors' rates on 43 dates"),
    ("ftse", "GBP"): CurveError(40, 30, "the range of its misses against seven UK surveys"),
}
_UNTESTED_HQM = CurveError(
    40, 85, "a judgement, since HQM is untested in this currency and holds A-rated bonds"
)
_UNTESTED = CurveError(40, 40, "a judgement, since this curve's error has not been measured")


def error_of(source: str, currency: str) -> CurveError:
    """`source` is that of the AA curve: the local one, or the dollar one behind parity."""
    if source in HQM_SOURCES:
        return MEASURED.get(("hqm", currency), _UNTESTED_HQM)
    return MEASURED.get((source, currency), _UNTESTED)


def advice_on(benchmark_source: str, currency: str) -> str:
    """How to do better, where a source is known to mislead."""
    if currency != "GBP" or benchmark_source not in [f"parity:{source}" for source in HQM_SOURCES]:
        return ""
    return (
        "Parity on the HQM curve has put sterling about 50 bp above the market, which makes deficits look smaller. "
        'To do better, add [curves.local.GBP] with source = "builtin" to the study for months from 2016, and '
        "[curves.anchors.GBP] for earlier ones."
    )
