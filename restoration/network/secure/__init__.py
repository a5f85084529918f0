"""Secure dispatch: the outputs and set points with which a pickup passes, and its first minute."""
