"""pandapower networks, by way of the buses and branches that pandapower solves.

That settles switches, tap changers and three-winding transformers as pandapower does.
"""
