"""The planner's side of the timing rule: the pieces, the supply, the rules and the clock."""
