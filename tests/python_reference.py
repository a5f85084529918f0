"""Makes docs/python.md from the docstrings."""

import ast
import inspect
import re
import textwrap
from enum import Enum
from importlib import import_module
from itertools import pairwise

import relight
import restoration
import scenarios
import sim

INTRODUCTION = """# Python

<!-- Made from the docstrings by: python -m tests.reference -->

```python
import relight

plan = relight.plan("nara-1")
result = relight.run("nara-1", plan)
print(plan.status, round(result.simulated_cost, 3), result.consistent)
```

```text title="output"
optimal 3688.597 True
```

`relight` has the public names of `restoration`, `scenarios` and `sim`, and loads each when it is
first used. No two of the packages share a name, and all but `plan` are the packages' own objects.
Three are worth telling apart:

| name | is |
|---|---|
| `relight.plan` | `restoration.plan`, but it also takes a bundled name, a path or a dict. |
| `relight.save` | Writes a scenario. A figure is written by `relight.plots.save`. |
| `relight.Fault` | One thing that is wrong with the input, and no fault of the power system. |

The fields of `Scenario`, `Generator`, `Load` and `ColdLoad` are [the keys of a file](files.md).
"""
PARTS = {"Planning": restoration, "Scenarios and files": scenarios, "Simulation and studies": sim}


def prose(docstring):
    """A docstring's paragraphs, with its Args and Raises as tables."""
    text, *sections = re.split(r"^(Args|Raises):\n", docstring, flags=re.MULTILINE)
    yield text.strip()
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        entries = re.findall(r"^    (\w+): (.*(?:\n        .*)*)", body, re.MULTILINE)
        yield table({"Args": "argument", "Raises": "raises"}[title], entries)


def table(heading, entries):
    rows = [f"| `{name}` | {' '.join(text.split())} |" for name, text in entries]
    return "\n".join([f"| {heading} | |", "|---|---|", *rows])


def call(name, function, skip=0):
    """How it is called, without the types."""
    signature = inspect.signature(function)
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()][skip:]
    text = f"{name}{signature.replace(parameters=plain, return_annotation=signature.empty)}"
    return re.sub(r"<(\w+\.\w+): .*?>", r"\1", text).replace("<factory>", "{}")


def members(cls):
    """The attributes that have a docstring under them, then the methods and properties."""
    (node,) = ast.parse(inspect.getsource(cls)).body
    setup = [n for f in node.body if getattr(f, "name", "") == "__init__" for n in f.body]
    for first, second in pairwise([*node.body, None, *setup]):
        is_text = isinstance(second, ast.Expr) and isinstance(second.value, ast.Constant)
        if isinstance(first, ast.Assign | ast.AnnAssign):
            target = first.targets[0] if isinstance(first, ast.Assign) else first.target
            if is_text or issubclass(cls, Enum):
                yield (
                    ast.unparse(target).removeprefix("self."),
                    second.value.value if is_text else "",
                )
    for method in node.body:
        if isinstance(method, ast.FunctionDef) and (text := ast.get_docstring(method)):
            found = getattr(cls, method.name)
            is_called = inspect.isroutine(found) and callable(found)
            name = call(method.name, found, inspect.isfunction(found)) if is_called else method.name
            yield name, text.partition("\n\n")[0]


def attribute_docstring(package, name):
    """The docstring under a constant, in the module that the package takes it from."""
    imports = ast.parse(inspect.getsource(package)).body
    home = next(n.module for n in imports if name in [a.name for a in getattr(n, "names", ())])
    for first, second in pairwise(ast.parse(inspect.getsource(import_module(home))).body):
        if isinstance(first, ast.Assign) and ast.unparse(first.targets[0]) == name:
            return second.value.value
    raise LookupError(name)


def entry(name, thing, package):
    thing = inspect.unwrap(thing)
    yield f"### `{name}`"
    if inspect.isfunction(thing) or hasattr(thing, "__match_args__"):
        yield f"```text\n{textwrap.fill(call(name, thing), 100, subsequent_indent='    ')}\n```"
    is_defined = inspect.isfunction(thing) or inspect.isclass(thing)
    yield from prose(inspect.getdoc(thing) if is_defined else attribute_docstring(package, name))
    if inspect.isclass(thing) and (found := [m for m in members(thing) if m[0][0] != "_"]):
        yield table("member", found)


def python_reference():
    """The whole page."""
    blocks = [INTRODUCTION.strip()]
    for title, package in PARTS.items():
        blocks.append(f"## {title}")
        for name in sorted(set(package.__all__) - {"plots"}, key=lambda n: (n[0].isupper(), n)):
            blocks += entry(name, getattr(relight, name), package)
    blocks += ["## Plots", inspect.getdoc(sim.plots)]
    for name in sim.plots.__all__:
        blocks += entry(f"plots.{name}", getattr(sim.plots, name), sim.plots)
    return "\n\n".join(blocks) + "\n"
