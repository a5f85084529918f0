"""Finished samples, in memory and in a folder."""
