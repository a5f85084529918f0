"""The relaxation where rules set the times: each piece takes a point on a grid of minutes.

Round all the closings of an order up or down to the grid with one random offset. That keeps every
whole number of steps between two of them, and on average each piece pays the straight line between
its two points. So if those lines lie below the true costs, the cheapest timetable on the grid is a
lower bound, and loses next to nothing to the size of a step.

What pieces compete for has a price. Charging them for their use of it and taking off the price of
all there is leaves a lower bound, whatever the prices (Lagrange). At first a crew's time has a
price too. Then each crew takes its cheapest route through time, and is paid for each piece on it.
"""
