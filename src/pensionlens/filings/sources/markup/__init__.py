"""The parts of the HTML and Markdown readers: styles, tables, placed boxes and converters' maths."""
