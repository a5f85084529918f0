"""Monte Carlo studies: draw a world, play each method in it, and sum up over many."""
