"""The largest input that is read. Each limit is tested before memory is spent on the excess."""

MOST_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 256 * 2**20
MOST_DEPTH = 32
MOST_LOADS = 50_000
MOST_GENERATORS = 5_000
MOST_CRANKED = 500
MOST_WITH_FREQUENCY = 500
MOST_WARM_UPS = 100
MOST_CREWS = 500
MOST_CHOICES = 1_000_000
MOST_SITES = 500
MOST_TRIPS = 250_000
MOST_BUSES = 100_000
MOST_BRANCHES = 200_000
MOST_PIECES = 200_000
MOST_COST_ROWS = 200_000
MOST_CELLS = 5_000_000
MOST_ROWS_ABOVE_HEADER = 50
MOST_CHANGES = 100_000
MOST_COLUMNS = 1_000
MOST_TURNED_ROWS = 60


def too_many(noun: str, limit: int) -> str:
    """The cause to report when a count is over its limit."""
    return f"has more than {limit:,} {noun}, which is the limit"
