"""The search for every other case: any rule, any sizes, any number of pieces.

Orders grow from the front, a layer for each piece. A partial order is dropped when its bound
shows that it cannot win, or when another with the same pieces closed is at least as well off.
The bound puts prices on what the pieces compete for, power and whatever the rules add, and lets
each remaining piece take its cheapest minute alone. A pass keeps a limited number of partial orders
in each layer, and passes get wider until one has dropped none for want of room.

The prices come from `timetable` where rules set the times, and from `by_power` where supply does.
Beside the passes, a timetable goes on to raise the bound on all orders.
"""
