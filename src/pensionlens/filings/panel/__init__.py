"""Many reports to company-years: identity, comparatives and corrections."""
