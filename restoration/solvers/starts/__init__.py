"""The search for starts and pickups together, where supply depends on the order.

A few actions are tried in every order on the plain clock, which needs no compiler. Otherwise one
core anneals orders and tries to prove the best by a search from the front. The other raises a bound
on all orders: it puts prices on power over time, and branches on the minutes of the starts.
"""
