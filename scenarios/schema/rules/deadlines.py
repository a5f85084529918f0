"""Deadlines."""

from scenarios.schema.keys import Table, key
from scenarios.schema.values import NonNegative


class LoadKeys(Table):
    due_min: NonNegative | None = key("When all of it must be back.", None, moment=True)
