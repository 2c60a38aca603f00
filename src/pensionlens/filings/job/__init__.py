"""An extraction's workers, limits, store and outputs."""
