"""Atomic files, hashes, safe text and the workspace."""
