"""Unequal pieces whose sizes share a grid, where supply alone sets the times.

With closed MW as the clock this is single-machine scheduling with arbitrary job costs. The method
follows Tanaka, Fujikuma and Araki (J. Scheduling 12, 2009). An order is a path through states
(closed MW, last piece). The rule that each piece occurs once is replaced by a price on each
piece, which makes the shortest path a lower bound. States through which no better order can pass
are dropped, and the rule is put back for a few pieces at a time until the path is an order.
"""
