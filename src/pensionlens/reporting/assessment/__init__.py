"""One sponsor's assessment, on one sheet and in the terminal."""
