"""XBRL facts and their dimensions, resolved into one country's pension plans."""
