"""Monte Carlo studies: draw a sample, play each method in it, and sum up over many."""
