"""The questions that follow a plan: what now, why so late, and what would help most."""
