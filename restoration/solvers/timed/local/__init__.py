"""Local searches. They only propose orders, which the compiled clock then times."""
