"""Turns pydantic's findings into causes that an engineer can act on."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from restoration.errors import suggestion
from scenarios.schema.keys import table_in

Path = tuple[str | int, ...]
Finding = tuple[Path, str]

_EXPECTED = {
    "float_type": "a number",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text",
    "list_type": "a list",
    "tuple_type": "a list",
    "dict_type": "a table of keys",
    "model_type": "a table of keys",
    "finite_number": "a finite number",
}
_RANGES = {
    "greater_than": ("gt", "above {:g}"),
    "greater_than_equal": ("ge", "at least {:g}"),
    "less_than_equal": ("le", "at most {:g}"),
}


def findings(error: ValidationError, root: type[BaseModel]) -> Iterator[Finding]:
    """Each problem with its path. A misspelt key is not also reported as missing."""
    details = error.errors(include_url=False)
    meant = {
        (*item["loc"][:-1], suggestion(str(item["loc"][-1]), _keys_at(root, item["loc"][:-1])))
        for item in details[:1000]
        if item["type"] == "extra_forbidden"
    }
    for count, item in enumerate(details):
        path, kind = item["loc"], item["type"]
        if kind == "extra_forbidden":
            keys = _keys_at(root, path[:-1])
            hint = suggestion(str(path[-1]), keys) if count < 1000 else ""
            yield path, "unknown key" + (hint or f"; the keys here are {', '.join(keys)}")
        elif kind != "missing":
            yield path, _cause(item)
        elif (*path[:-1], suggestion(str(path[-1]), [str(path[-1])])) not in meant:
            yield path, "missing"


def describe(path: Path, document: object) -> str:
    """A path such as `loads[2] ('mill').mw`, counting from 1 and naming what has a name."""
    text = ""
    for part in path:
        if isinstance(part, int):
            is_list = isinstance(document, list | tuple) and part < len(document)
            document = document[part] if is_list and isinstance(document, Sequence) else None
            name = document.get("name") if isinstance(document, Mapping) else None
            text += f"[{part + 1}]" + (f" ({shown(name)})" if isinstance(name, str) else "")
        else:
            document = document.get(part) if isinstance(document, Mapping) else None
            text += ("." if text else "") + (part if part.isidentifier() else shown(part))
    return text


def shown(value: object) -> str:
    """A value, quoted and cut short, for a message."""
    text = "a huge number" if isinstance(value, int) and abs(value) > 1e300 else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _cause(item: Mapping[str, Any]) -> str:
    kind, context = item["type"], item.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, found {shown(item['input'])}"
    if kind in _RANGES:
        bound, phrase = _RANGES[kind]
        return f"must be {phrase.format(context[bound])}, found {shown(item['input'])}"
    if kind == "too_short" and context["actual_length"] == 0:
        return "is empty"
    return f"{item['msg'][0].lower()}{item['msg'][1:]}"


def _keys_at(model: type[BaseModel], path: Path) -> list[str]:
    named_by_user = False
    for part in path:
        field = None if named_by_user or isinstance(part, int) else model.model_fields.get(part)
        named_by_user = field is not None and get_args(field.annotation)[:1] == (str,)
        if field is not None:
            model = table_in(field.annotation) or model
    return list(model.model_fields)
