"""Which quantity a header names in one kind of table, in which unit, and with what remark."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from scenarios.tables.cells.numbers import is_figure
from scenarios.tables.cells.sheets import Cell
from scenarios.tables.cells.units import PLAIN, YEAR, Unit, squashed
from scenarios.tables.columns.facts import Facts
from scenarios.tables.columns.headers import Header, Stretch, Word, phrase_of, split
from scenarios.tables.columns.quantities import NUMERIC, Quantity, words_of
from scenarios.tables.vocabulary import LONGEST_PHRASE, listed, vocabulary

_BASES = {"power": "MW", "reactive": "Mvar", "time": "min", "/time": "1/min"}
_BASES |= {"power/time": "MW/min", "share": "p.u."}


class Trust(IntEnum):
    """How surely a header names a quantity."""

    SAID = -1
    """The user said so."""
    KEY = 0
    """It is the key itself."""
    NAMED = 1
    LOOSE = 2
    MODIFIED = 3
    """Words that we do not know stand before the name."""
    FAINT = 4
    """Such words follow it, as in `Load diversity`, and may make it something else."""
    GUESSED = 5
    """Only its unit or its cells speak for it."""


class Meaning(NamedTuple):
    """One thing that a header may say."""

    quantity: Quantity
    unit: Unit | None
    """None if the header lacks one."""
    trust: Trust = Trust.KEY
    fit: tuple[int, ...] = ()
    """Its dimension's place among the quantity's, then how well its words suit."""
    remark: str = ""
    """The words that were not understood."""
    header: Header = Header((), (), Facts())

    @property
    def key(self) -> str:
        """That of the quantity."""
        return self.quantity.key

    @property
    def rank(self) -> tuple[int, ...]:
        """Of two columns for one quantity the lower is taken. MW beat MVA that are better named."""
        is_worded = Trust.NAMED <= self.trust <= Trust.MODIFIED
        return Trust.NAMED if is_worded else self.trust, *self.fit[:1], self.trust, *self.fit[1:]


class _Name(NamedTuple):
    quantity: Quantity
    order: int
    is_loose: bool


class Layout:
    """The columns that one kind of table may have."""

    noun = "rows"
    most_rows = 0
    needs: Sequence[Sequence[str]] = ()
    """Each is met by any one of its keys, where `cost` stands for `cost.homes` too."""
    size = ""
    """The key that each row has a number for, and that a row of sums adds up."""
    vital: Sequence[str] = ()
    """Keys beside the needs whose column is refused, and not passed over, if it cannot be read."""
    released = ""
    """The keys in the header of a workbook of the first release. Shares stood after the third."""
    of_each: Sequence[str] = ()
    """Amounts that hold for each row that their cell is merged over. Others are shared."""
    may_be_matrix = False
    """Whether the table may also have names along the top, in place of these columns."""
    may_be_empty = False
    """Whether a header alone will do."""
    bare = False
    """Whether a header may have no more words outside brackets than a name and a unit."""

    def __init__(self, kind: str, quantities: Mapping[str, Quantity]) -> None:
        words = vocabulary("columns")
        self.quantities = quantities
        self.sheet_names = listed(words.get(kind, {}).get("sheets", ""))
        self.tests: dict[str, Callable[[Cell], object]] = {"name": _may_be_name}
        """By key, whether a cell can hold it. Numbers need no entry."""
        self._subject = words_of(words.get(kind, {}).get("subject", ""))
        self.fillers, self._prepositions, self.contrary = (
            words_of(words[key]) for key in ("fillers", "prepositions", "contrary")
        )
        self._keys = {squashed(key): it for key, it in quantities.items() if it.is_key}
        self._known = lru_cache(maxsize=8192)(
            lambda title: sorted(self.interpret(title), key=lambda meaning: meaning.rank)
        )

    def meanings(self, title: str) -> list[Meaning]:
        """What a header may stand for, the likeliest first."""
        return self._known(title)

    def interpret(self, title: str) -> list[Meaning]:
        """The readings of a header that leave the fewest of its words unexplained."""
        header, exact = split(title), []
        if quantity := self._keys.get(squashed(title)):
            exact = [Meaning(quantity, _own_unit(quantity), header=header)]
        readings = [
            reading
            for stretch in (*header.units, None)
            for reading in self._readings(title, header, stretch)
        ]
        fewest = (0, False) if exact else min((doubt for doubt, _ in readings), default=None)
        best: dict[str, Meaning] = {meaning.key: meaning for meaning in exact}
        for doubt, meaning in sorted(readings, key=lambda reading: reading[1].rank):
            if doubt == fewest:
                best.setdefault(meaning.key, meaning)
        return list(best.values())

    def named(self) -> Iterable[Quantity]:
        """The quantities that are sought by their names."""
        return self.quantities.values()

    def met(self, keys: Iterable[str]) -> list[bool]:
        """For each need, whether some keys meet it."""
        outer = {key.partition(".")[0] for key in keys}
        return [not outer.isdisjoint(need) for need in self.needs]

    def insists(self, key: str) -> bool:
        """Whether a column that is named for a key is read as that, whatever its cells hold."""
        return key in self.vital or any(key in need for need in self.needs)

    def label(self, key: str) -> str:
        """What the reading calls a quantity."""
        return key

    def exact_meanings(self, title: str) -> list[Meaning]:
        """Those that a title names outright, with no word left over."""
        return [it for it in self.meanings(title) if it.trust <= Trust.NAMED and not it.remark]

    def is_idle(self, title: str) -> bool:
        """Whether a header names something that cannot change a plan."""
        return any(m.key == "idle" and m.trust <= Trust.NAMED for m in self.meanings(title))

    def was_released(self, titles: Sequence[str]) -> bool:
        """Whether a header is one that the first release wrote into its workbooks."""
        first, rest = self.released.split()[:3], self.released.split()[3:]
        ends = [*titles[: len(first)], *titles[len(titles) - len(rest) :]]
        return bool(first) and ends == first + rest

    def knows(self, name: str) -> bool:
        """Whether a text is known as the name of a row, however much it looks like a footnote."""
        return False

    def is_data(self, cell: Cell) -> bool:
        """Whether a cell is one that a header would not have."""
        return is_figure(cell)

    @cached_property
    def _names(self) -> dict[str, list[_Name]]:
        names: dict[str, list[_Name]] = {}
        for quantity in self.named():
            for order, name in enumerate(quantity.names + quantity.loose):
                found = _Name(quantity, order, order >= len(quantity.names))
                if (phrase := phrase_of(name)) or name == "-":
                    names.setdefault(phrase, []).append(found)
        return names

    def _readings(
        self, title: str, header: Header, stretch: Stretch | None
    ) -> Iterator[tuple[tuple[int, bool], Meaning]]:
        """With `stretch` as the unit: each reading, and how much it leaves in doubt."""
        first, stop, unit = stretch or (0, 0, None)
        words = [*header.words[:first], *header.words[stop:]]
        others = [s for s in header.units if s[:2] != (first, stop)]
        spans = [(len(words), len(words))] * (unit is not None) + [
            (start, end)
            for start in range(len(words))
            for end in range(start + 1, min(len(words), start + LONGEST_PHRASE) + 1)
        ]
        for start, end in spans:
            for name in self._names.get("".join(word.text for word in words[start:end]), ()):
                if unit is None or unit.dimension in name.quantity.dimensions:
                    parts = words[:start], words[start:end], words[end:]
                    if found := self._weighed(title, header, name, unit, others, parts):
                        yield found

    def _weighed(
        self,
        title: str,
        header: Header,
        name: _Name,
        unit: Unit | None,
        others: Sequence[Stretch],
        parts: tuple[list[Word], list[Word], list[Word]],
    ) -> tuple[tuple[int, bool], Meaning] | None:
        quantity, (before, own, after) = name.quantity, parts
        if unit is None and quantity.dimensions and any(_is_unit(s, header, own) for s in others):
            return None
        named = {word for word in before if word.text in self._subject}
        for word in after:  # As in `Name of feeder`.
            if word.text in self._subject and (
                word.aside or _remarked(word, after, self._prepositions)
            ):
                named.add(word)
        if quantity.holds == "packed":
            named.update(word for s in others for word in header.words[s.first : s.stop])
        rest = [word for word in before + after if word not in named and not self._is_idle(word)]
        unknown = [w for w in rest if w.text not in quantity.qualifiers | quantity.preferred]
        amperes = [word for word in after if word.text == "a" and word.aside and word not in named]
        clashes = [s.unit for s in others if _is_unit(s, header, unknown + amperes)]
        if clashes and not (unit and clashes[0].dimension in quantity.dimensions):
            return None
        if unit and clashes and all(clash[:2] == unit[:2] for clash in clashes):
            repeated = [word for s in others for word in header.words[s.first : s.stop]]
            unknown, clashes = [word for word in unknown if word not in repeated], []
        against = {w.text for w in unknown} | {w.text for w in before + after} & self.fillers
        if not clashes and against & (quantity.contrary | self.contrary):
            return None
        if self.bare and not all(word.aside for word in rest):
            return None
        trust = Trust.LOOSE if name.is_loose else Trust.NAMED
        for word in unknown:
            if not word.aside and not _remarked(word, after, self._prepositions):
                trust = max(trust, Trust.MODIFIED if own and word in before else Trust.FAINT)
        trust = Trust.FAINT if any(word.text in quantity.faint for word in rest) else trust
        if unit and any(clash[:2] != unit[:2] for clash in clashes):
            unit = None
        elif unit is None and "" in quantity.dimensions:
            unit = PLAIN
        is_preferred = any(word.text in quantity.preferred for word in [*rest, *own])
        tier = 3 if unknown else 0 if is_preferred else 2 if rest else 1
        dimensions = [*quantity.dimensions, None]
        fit = (
            dimensions.index(unit.dimension if unit else None),
            tier,
            0 if quantity.holds in NUMERIC else name.order,
        )
        remark = " ".join(dict.fromkeys(title[word.start : word.end] for word in unknown))
        doubt = len(unknown), bool(own) and own[0].aside and bool(unknown)
        return doubt, Meaning(quantity, unit, trust, fit, remark, header)

    def _is_idle(self, word: Word) -> bool:
        """A filler, a year, or a digit that points to a footnote."""
        is_digit = word.aside and len(word.text) == 1 and word.text.isdigit()
        return word.text in self.fillers or is_digit or bool(YEAR.fullmatch(word.text))


def _remarked(word: Word, after: Sequence[Word], prepositions: frozenset[str]) -> bool:
    """Whether a preposition stands between the name and a word."""
    return word in after and any(w.text in prepositions for w in after[: after.index(word) + 1])


def _is_unit(stretch: Stretch, header: Header, unknown: Sequence[Word]) -> bool:
    """Whether a stretch that is not taken as the unit must be one all the same."""
    words = header.words[stretch.first : stretch.stop]
    is_alone = bool(words) and sum(w.part == words[0].part for w in header.words) == len(words)
    is_last = stretch.stop == len(header.words) and len("".join(w.text for w in words)) > 1
    return any(word in unknown for word in words) and (is_alone or is_last)


def _may_be_name(cell: Cell) -> bool:
    return not isinstance(cell, float) or cell.is_integer()


def _own_unit(quantity: Quantity) -> Unit | None:
    if not quantity.dimensions:
        return None
    return Unit(quantity.dimensions[0], Fraction(1), _BASES.get(quantity.dimensions[0], ""))
