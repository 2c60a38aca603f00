"""From an annual report to cited pension figures."""
