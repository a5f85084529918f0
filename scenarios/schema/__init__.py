"""The keys of a scenario file, each declared once, and the model that they build."""
