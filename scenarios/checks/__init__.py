"""Checks that span keys or tables."""
