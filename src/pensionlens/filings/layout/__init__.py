"""Pages to lines, paragraphs and grids. Nothing here knows of pensions."""
