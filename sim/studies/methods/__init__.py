"""The ways of ordering the loads that a study compares."""
