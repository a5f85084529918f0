"""Network cases in, scenarios out."""
