"""The transmission network: its data, its AC power flow, and the rule that it sets for a plan."""
