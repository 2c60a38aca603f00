"""Which country, plan and year a column, a table or a sentence speaks of."""
