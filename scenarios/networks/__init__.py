"""Network cases in, scenarios out; and the checks on a scenario's own network."""
