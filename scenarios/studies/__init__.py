"""Study files: what is uncertain about a scenario, and how to draw it."""
