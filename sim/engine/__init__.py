"""The SimPy processes. They know the order of a plan, and nothing of its times or costs."""
