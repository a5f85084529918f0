"""The search under a secure dispatch, where a piece waits for the network."""
