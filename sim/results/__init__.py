"""Results as plain data, with their tables and series."""
