"""The shared vocabulary: columns, months, accounting ratios and data issues."""
