"""Gets a pandapower network from a JSON file or by name. pandapower is imported only here.

pandapower's own JSON reader imports the modules and builds the objects that a file names. So the
file is parsed here as plain data, and only plain values are handed over.
"""

import inspect
import json
import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from restoration.errors import suggestion
from scenarios.backend import import_matplotlib
from scenarios.errors import InputError, refusal
from scenarios.extras import install_hint
from scenarios.limits import MOST_BRANCHES, MOST_BUSES, too_many

_SCALARS = ("version", "format_version", "name", "f_hz", "sn_mva", "sn_kva")
_TYPES = ("bool", "float64", "float32", "int64", "int32", "uint32", "uint64", "Int64")
_NOT_NEEDED = ("group", "output_writer", "protection")
_OBJECTS = ("controller", "characteristic")
_LOOKUPS = ("trafo_characteristic_table", "shunt_characteristic_table", "q_capability_curve_table")


class Stored(NamedTuple):
    """A network, and what its file holds beside the tables that pandapower is given."""

    net: Any
    objects: dict[str, dict[int, dict[str, Any]]]
    """By table and index, the attributes of each controller and characteristic."""
    unknown: list[str]
    """The tables of elements in service that the installed pandapower does not have."""


@contextmanager
def quiet_pandapower(source: object, task: str) -> Iterator[Any]:
    """The module, with its chatter silenced and its failures turned into our own error."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            import_matplotlib()
            try:
                import pandapower
            except ImportError as error:
                broken = "" if error.name == "pandapower" else f", which fails to load ({error})"
                hint = install_hint("network")
                cause = f"{task} needs pandapower{broken}; install it with: {hint}"
                raise refusal(source, cause) from None
            try:
                yield pandapower
            except InputError:
                raise
            except Exception as error:  # pandapower has no one kind of error for bad data.
                said = " ".join(str(error).split())[:300]
                raise refusal(source, f"{task} failed: {type(error).__name__}: {said}") from None
    finally:
        logging.disable(level)


def shipped(name: str) -> Stored:
    """A network that pandapower ships, by its function's name, with or without `create_`."""
    with quiet_pandapower(name, "there is no such file, and looking for a network of that name"):
        makers: dict[str, Callable[[], Any]] = {}
        for key, maker in network_makers().items():
            short = key.removeprefix("create_")
            makers |= {key: maker, short: maker, short.replace("_network", ""): maker}
        found = {key.casefold(): maker for key, maker in makers.items()}.get(name.casefold())
        if found is None:
            cause = "there is no such file, and pandapower ships no network of that name"
            raise refusal(name, cause + suggestion(name, makers))
        return Stored(found(), {}, [])


def network_makers() -> dict[str, Callable[[], Any]]:
    """By name, pandapower's functions that make a network and need no arguments."""
    import pandapower.networks

    return {k: maker for k, maker in vars(pandapower.networks).items() if _makes_a_network(maker)}


def _makes_a_network(maker: Callable[..., Any]) -> bool:
    if not inspect.isfunction(maker) or not maker.__module__.startswith("pandapower.networks"):
        return False
    parameters = inspect.signature(maker).parameters.values()
    optional = all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in parameters)
    return optional and not maker.__name__.startswith("_")


def from_text(text: str, path: Path) -> Stored:
    """The network in a file that `pandapower.to_json` wrote."""
    try:
        document = _plain(json.loads(text))
        document = json.loads(document) if isinstance(document, str) else document
        frames = {
            key: (json.loads(_plain(value)), value.get("dtype"))
            for key, value in (document.items() if isinstance(document, dict) else ())
            if isinstance(value, dict) and value.get("_class") == "DataFrame"
        }
    except (ValueError, TypeError, RecursionError) as error:
        raise refusal(path, f"not valid JSON: {error}") from None
    if "bus" not in frames:
        raise refusal(path, "is no network that pandapower.to_json wrote: it has no table 'bus'")
    with quiet_pandapower(path, "reading a pandapower file") as pandapower:
        stored = Stored(net := pandapower.create_empty_network(), {}, [])
        del net["format_version"]
        for key in _SCALARS:
            if isinstance(value := _plain(document.get(key)), str | int | float):
                net[key] = value
        if isinstance(options := _data(document.get("user_pf_options")), dict):
            net["user_pf_options"] = options
        for key, (table, types) in frames.items():
            _take(stored, key, table, types if isinstance(types, dict) else {}, path)
        # Only later releases have to be told to open a file that is newer than they are.
        is_wary = "donot_open_newer" in inspect.signature(pandapower.convert_format).parameters
        pandapower.convert_format(net, **({"donot_open_newer": False} if is_wary else {}))
        for table in (net.trafo, net.trafo3w):
            # pandapower passes over the old way to vary an impedance if the new column is there.
            is_unused = "tap_dependency_table" in table and not table.tap_dependency_table.any()
            if is_unused and "tap_dependent_impedance" in table:
                del table["tap_dependency_table"]
        return stored


def _take(stored: Stored, key: str, table: Any, types: dict[str, Any], path: Path) -> None:
    """Only what a flow may need is read, so a user's own tables can have any shape."""
    is_known = key in stored.net or key in _LOOKUPS or key in _OBJECTS
    if key in _NOT_NEEDED or key.endswith("geodata"):
        return
    if not isinstance(table, dict) or not {"columns", "index", "data"} <= table.keys():
        if is_known and table:
            raise refusal(path, "is not a plain table of rows and columns", key)
        return
    if len(table["data"]) > (limit := MOST_BUSES if key == "bus" else MOST_BRANCHES):
        raise refusal(path, too_many("rows", limit), key)
    rows = (dict(zip(table["columns"], row, strict=True)) for row in table["data"])
    if key in _OBJECTS:
        stored.objects[key] = dict(zip(table["index"], map(_object, rows), strict=True))
    elif not is_known:
        if "in_service" in table["columns"] and any(row["in_service"] for row in rows):
            stored.unknown.append(key)
    elif table["index"]:  # An empty table would lose the types of its index and columns.
        stored.net[key] = _frame(table, types)


def _object(row: dict[str, Any]) -> dict[str, Any]:
    """The attributes of the object in a row, with the row's other cells and its `class`."""
    wrapped = row.get("object")
    if not isinstance(wrapped, dict):
        return row
    attributes = json.loads(inner) if isinstance(inner := _plain(wrapped), str) else inner
    return {**_data(attributes), **_data(row), "class": wrapped.get("_class")}


def _data(value: Any) -> Any:
    """Numbers, words, lists and tables, without the names of their classes."""
    if isinstance(value := _plain(value), dict):
        return {key: _data(each) for key, each in value.items()}
    return list(map(_data, value)) if isinstance(value, list) else value


def _plain(value: Any) -> Any:
    """What pandapower has wrapped with the name of its class."""
    return value.get("_object", value) if isinstance(value, dict) else value


def _frame(table: dict[str, Any], types: dict[str, Any]) -> Any:
    import pandas

    rows = [[None if isinstance(c, dict | list) else c for c in row] for row in table["data"]]
    frame = pandas.DataFrame(rows, table["index"], table["columns"])
    for column in frame.columns:
        if column == "geo":
            frame[column] = None
        elif types.get(column) in _TYPES:
            frame[column] = frame[column].astype(types[column], errors="ignore")
    return frame
