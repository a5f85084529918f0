"""The AC power flow after each pickup of a simulation, solved from its event log."""
