"""The rows of each kind of table, as the keys of a scenario or the rows of a plan."""
