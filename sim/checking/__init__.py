"""Holds a plan against its scenario before the simulation, and against the log after it."""
