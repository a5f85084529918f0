"""What the user has said about the tables, in the scenario or beside it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from scenarios.clock import canonical
from scenarios.errors import Fault, InputError, refusal
from scenarios.schema.findings import describe, findings, shown
from scenarios.schema.hints import AssumeTable, FileTable
from scenarios.tables.cells.sheets import letters
from scenarios.tables.cells.units import squashed

IGNORE = "ignore"


@dataclass(frozen=True)
class Hints:
    """The keys of these names in a `FileTable`, for one table or for all."""

    columns: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)
    assume: AssumeTable = field(default_factory=AssumeTable.model_construct)
    fault_at: str | None = None
    unused: dict[str, str] = field(default_factory=dict)
    """The entries of `columns` that no table has taken so far."""
    changes: Mapping[str, Any] = field(default_factory=dict)
    """By path, values in place of the scenario's."""

    @classmethod
    def of(
        cls,
        fault_at: object = None,
        columns: Mapping[str, str] | None = None,
        words: Mapping[str, str] | None = None,
        assume: Mapping[str, Any] | None = None,
        changes: Mapping[str, Any] | None = None,
    ) -> "Hints":
        """Hints from the arguments of a call or a command."""
        given = {"file": "-", "columns": columns or {}, "words": words or {}, "assume": assume}
        try:
            is_given = columns or words or assume  # To build a validator takes a while.
            table = (
                FileTable.model_validate(given) if is_given else FileTable.model_construct(file="-")
            )
        except ValidationError as error:
            found = findings(error, FileTable)
            raise InputError(Fault("", describe(at, given), cause) for at, cause in found) from None
        try:
            time = None if fault_at is None else canonical(fault_at)
            return cls(fault_at=time, changes=dict(changes or {})).over(table)
        except ValueError as error:
            raise refusal("", str(error), "fault_at") from None

    def over(self, table: FileTable) -> "Hints":
        """These hints, and where they are silent those of a table."""
        assumed: dict[str, Any] = {"decimal": table.decimal} if table.decimal else {}
        for assume in filter(None, (table.assume, self.assume)):
            assumed |= {key: getattr(assume, key) for key in assume.model_fields_set}
        self.unused.update(table.columns)
        return replace(
            self,
            columns={**table.columns, **self.columns},
            words={**table.words, **self.words},
            assume=AssumeTable.model_construct(**assumed),
        )

    def for_column(self, tables: list[str], position: int, title: str) -> list[str]:
        """The entries that name a column: by its header, or as in `Feeders!D` and `loads!Size`."""
        found = []
        for entry in self.columns:
            table, _, column = entry.partition("!")
            is_here = bool(column) and squashed(table) in map(squashed, tables)
            names = [entry, column] if is_here else [entry]
            is_named = bool(title) and squashed(title) in map(squashed, names)
            if is_named or (is_here and column.strip().upper() == letters(position)):
                found.append(entry)
        return found

    def said(self) -> Iterator[str]:
        """The user's words and figures, for the list of assumptions."""
        for key in sorted(self.assume.model_fields_set):
            yield f"as you said, {key} is {getattr(self.assume, key)}"
        for text, meaning in self.words.items():
            yield f"as you said, {shown(text)} stands for {shown(meaning)}"

    def faults(self) -> list[Fault]:
        """One for each entry of `columns` that was not taken, as it is probably misspelt."""
        return [
            Fault(
                "",
                f"column {shown(header)}",
                f"no table has such a column that can be read as {shown(meaning)}; "
                "`relight inspect` lists the headers",
            )
            for header, meaning in self.unused.items()
        ]
