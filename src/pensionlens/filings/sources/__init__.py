"""One module a format, each giving pages of placed words and ruled cells."""
