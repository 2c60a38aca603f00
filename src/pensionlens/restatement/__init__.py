"""The deficit at other dates and under scenarios."""
