"""One module per publisher.

Each returns `date`, `maturity_years` and `rate_pct`, indexed by the file's rows. It may add `kind` (corporate,
government, real or inflation), `note` and `month_end`.
"""
