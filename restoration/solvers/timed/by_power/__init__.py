"""Prices where supply alone sets the times: the pieces fill the closed MW from end to end.

Charging them for their stretch and taking off the price of all there is leaves a lower bound,
whatever the prices (Lagrange).
"""
