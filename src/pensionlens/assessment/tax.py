"""The rate at which a change in a pension obligation is relieved against tax."""

from bisect import bisect_right

# Deferred tax is measured at the rate that will apply, as (substantively) enacted by the balance-sheet date.
# So each entry is the day of enactment, and the last main rate that the law then provided for.
_ENACTED = {
    "GBP": {
        "1999-04-01": 30.0,
        "2007-06-26": 28.0,
        "2010-07-20": 27.0,
        "2011-03-29": 26.0,
        "2011-07-05": 25.0,
        "2012-03-26": 24.0,
        "2012-07-03": 23.0,
        "2013-07-02": 20.0,
        "2015-10-26": 18.0,
        "2016-09-06": 17.0,
        "2020-03-17": 19.0,
        "2021-05-24": 25.0,
    },
    "USD": {"1993-08-10": 35.0, "2017-12-22": 21.0},
}
TAX_NAMES = {"GBP": "UK corporation tax", "USD": "US federal income tax"}


def enacted_tax_rate_pct(currency: str, year_end: str) -> float | None:
    """For pensions in this currency, at an ISO date; None where the country's rate is not known."""
    rates = _ENACTED.get(currency, {})
    enacted = bisect_right(list(rates), year_end)
    return list(rates.values())[enacted - 1] if enacted else None
