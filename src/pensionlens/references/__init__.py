"""What an assumption can be compared with when there are no peers: the market, ONS, and sponsors' practice."""
