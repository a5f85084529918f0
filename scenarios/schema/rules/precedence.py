"""Precedence."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from scenarios.schema.keys import Table, key
from scenarios.schema.values import Name, as_list

Once = AfterValidator(lambda names: list(dict.fromkeys(names)))


class LoadKeys(Table):
    after: Annotated[list[Name], BeforeValidator(as_list), Once] = key(
        "Loads that close first.",
        [],
        in_a_cell="Loads that close first, with semicolons between them: pumps; mill",
    )
