"""The searches of one priority level that need nothing compiled, the paper's own among them."""
