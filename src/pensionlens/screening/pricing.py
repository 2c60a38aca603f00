"""What each assumption's gap is worth, by the sponsor's own sensitivity or else a typical one."""

import pandas as pd

from pensionlens.references.sensitivities import typical_sensitivities
from pensionlens.screening.assumptions import CPI, DISCOUNT, INFLATION, LIFE, SALARY_GROWTH, Assumption
from pensionlens.screening.footing import given, reported

OWN, BY_DURATION, TYPICAL = "own", "duration", "typical"
SENSITIVITY_INPUTS = ("discount_sensitivity", "inflation_sensitivity", "life_sensitivity")
# A disclosed inflation sensitivity moves RPI, CPI and pay together, so they share it. Reports do not give the
# split: these are judgements, for schemes whose pensions mostly follow RPI and whose members have mostly left.
_CPI_SHARE_OF_PRICES, _SALARY_SHARE = 1 / 3, 0.1


def prices(
    rows: pd.DataFrame, parts: dict[Assumption, pd.DataFrame], min_peers: int
) -> dict[Assumption, pd.DataFrame]:
    """For each assumption: `price`, in percent of the obligation for a point or a year, and `priced_by`.

    `parts` are the comparisons of those that some row reports.
    """
    own = given(rows, "discount_sensitivity_pct")
    discount = own.fillna(rows["duration_years"] / (1 + rows["discount_rate_pct"] / 100))
    found = {DISCOUNT: _priced(discount, own, BY_DURATION)}
    if list(parts) == [DISCOUNT]:
        return found
    # Outside sterling the currency's own disclosures are the better guide, and the UK's the last resort.
    typical = typical_sensitivities(rows.assign(currency="GBP"))
    abroad = rows["currency"].where(rows["currency"] != "GBP")

    def usual(own: pd.Series) -> pd.Series:
        grouped = own.groupby(abroad)
        return grouped.transform("median").where(grouped.transform("count") >= min_peers)

    own = given(rows, "life_sensitivity_pct")
    found[LIFE] = _priced(own.fillna(usual(own)).fillna(typical["life_sensitivity_pct"]), own, TYPICAL)
    own = given(rows, "inflation_sensitivity_pct")
    shared = own.fillna(discount * usual(own / discount)).fillna(typical["inflation_sensitivity_pct"])
    shares = _shares(rows, parts, may_be_of_pay=abroad.notna() & own.notna())
    return found | {each: _priced(shared * share, own, TYPICAL) for each, share in shares.items()}


def _shares(
    rows: pd.DataFrame, parts: dict[Assumption, pd.DataFrame], may_be_of_pay: pd.Series
) -> dict[Assumption, pd.Series]:
    """Of the inflation sensitivity.

    Without peers, CPI and pay are expected from the sponsor's own inflation. Closing its gap then moves them
    too, so it keeps their shares, and they are priced only on their margins to it.
    """
    by_peers = {each: part["reliable"] & (part["peer_count"] > 0) for each, part in parts.items()}
    has_rpi, has_cpi = (reported(each, rows).notna() for each in (INFLATION, CPI))
    of_prices = 1 - _SALARY_SHARE * by_peers.get(SALARY_GROWTH, False)
    # Where pensions are not indexed to prices, the sensitivity that a sponsor gives is to pay alone.
    is_of_pay = may_be_of_pay & ~has_rpi & ~has_cpi
    return {
        INFLATION: of_prices * (1 - _CPI_SHARE_OF_PRICES * by_peers.get(CPI, False)),
        CPI: of_prices * has_rpi.map({True: _CPI_SHARE_OF_PRICES, False: 1.0}),
        SALARY_GROWTH: is_of_pay.map({True: 1.0, False: _SALARY_SHARE}),
    }


def _priced(price: pd.Series, own: pd.Series, otherwise: str) -> pd.DataFrame:
    words = pd.array([otherwise, OWN], dtype="str").take(own.notna().to_numpy(dtype="int64"))
    return pd.DataFrame({"price": price, "priced_by": words})
