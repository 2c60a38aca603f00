"""The built-in AA curves, and their generator."""
