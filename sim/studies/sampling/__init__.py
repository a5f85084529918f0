"""Draws the numbers, the fault and the surprises of a sample."""
