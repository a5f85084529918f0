"""A cost as the verdicts and the messages of violations quote it."""


def money(amount: float, like: float | None = None) -> str:
    """A cost with its thousands marked, and decimals only where they matter.

    Costs that stand together take the decimals of `like`, the largest of them.
    """
    return f"{amount:z,.{3 if abs(amount if like is None else like) < 1e4 else 0}f}"


def amount(cost: float, currency: str, like: float | None = None) -> str:
    """A cost with its currency."""
    return f"{money(cost, like)} {currency}".strip()
