"""The searches behind `restoration.plan`. `choice` picks one for each scenario."""
