"""How poor the benchmark may be in one month, for every scheme of that month at once."""

import pandas as pd

from pensionlens.curves.accuracy import error_of


def benchmark_doubt_bp(rows: pd.DataFrame) -> pd.Series:
    """The standard deviation of the benchmark's own error at each row, which few peers cannot reveal.

    `rows` has `month_end`, `currency`, `benchmark_source` and `duration_years`.
    """
    pairs = zip(rows["benchmark_source"].fillna(""), rows["currency"], strict=True)
    errors = (error_of(source.partition(":")[2], currency) for source, currency in pairs)
    return pd.Series([(error.too_low_bp + error.too_high_bp) / 3.29 for error in errors], rows.index)
