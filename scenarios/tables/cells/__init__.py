"""What a cell holds, whatever its column means."""
