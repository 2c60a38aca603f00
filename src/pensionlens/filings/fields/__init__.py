"""The figures, each declared once, and the ways of reading them."""
