"""`report.html`: `page` orders its sections, and each section has a module."""
