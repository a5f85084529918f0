"""Gets a pandapower network from a JSON file or by name. pandapower is imported only here.

pandapower's own JSON reader imports the modules and builds the objects that a file names. So the
file is parsed here as plain data, and only its tables of plain values are handed over.
"""

import inspect
import json
import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from restoration.errors import suggestion
from scenarios.backend import import_matplotlib
from scenarios.errors import InputError, refusal
from scenarios.extras import install_hint

_SCALARS = ("version", "format_version", "name", "f_hz", "sn_mva", "sn_kva")
_TYPES = ("bool", "float64", "float32", "int64", "int32", "uint32", "uint64")
_NOT_NEEDED = ("controller", "characteristic", "group", "output_writer", "protection")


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


def shipped(name: str) -> Any:
    """A network that pandapower ships, by its function's name, with or without `create_`."""
    with quiet_pandapower(name, "there is no such file, and looking for a network of that name"):
        import pandapower.networks

        makers: dict[str, Callable[[], Any]] = {}
        for key, maker in vars(pandapower.networks).items():
            if _makes_a_network(maker):
                short = key.removeprefix("create_")
                makers |= {key: maker, short: maker, short.replace("_network", ""): maker}
        found = {key.casefold(): maker for key, maker in makers.items()}.get(name.casefold())
        if found is None:
            cause = "there is no such file, and pandapower ships no network of that name"
            raise refusal(name, cause + suggestion(name, makers))
        return found()


def _makes_a_network(maker: Callable[..., Any]) -> bool:
    if not inspect.isfunction(maker) or not maker.__module__.startswith("pandapower.networks"):
        return False
    parameters = inspect.signature(maker).parameters.values()
    optional = all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in parameters)
    return optional and not maker.__name__.startswith("_")


def from_text(text: str, path: Path) -> Any:
    """The network in a file that `pandapower.to_json` wrote."""
    try:
        document = _plain(json.loads(text))
        document = json.loads(document) if isinstance(document, str) else document
        frames = {
            key: (json.loads(_plain(value)), value.get("dtype"))
            for key, value in (document.items() if isinstance(document, dict) else ())
            if isinstance(value, dict) and value.get("_class") == "DataFrame"
            if key not in _NOT_NEEDED and not key.endswith("geodata")
        }
    except (ValueError, TypeError, RecursionError) as error:
        raise refusal(path, f"not valid JSON: {error}") from None
    if "bus" not in frames:
        raise refusal(path, "is no network that pandapower.to_json wrote: it has no table 'bus'")
    with quiet_pandapower(path, "reading a pandapower file") as pandapower:
        net = pandapower.create_empty_network()
        del net["format_version"]
        for key in _SCALARS:
            if isinstance(value := _plain(document.get(key)), str | int | float):
                net[key] = value
        for key, (table, types) in frames.items():
            if table["index"]:  # An empty table would lose the types of its index and columns.
                net[key] = _frame(table, types if isinstance(types, dict) else {})
        # Only later releases have to be told to open a file that is newer than they are.
        is_wary = "donot_open_newer" in inspect.signature(pandapower.convert_format).parameters
        pandapower.convert_format(net, **({"donot_open_newer": False} if is_wary else {}))
        return net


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
