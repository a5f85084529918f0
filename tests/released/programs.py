"""Programs as users of a release wrote them. Each returns what it got, as plain data.

`recorded.json` holds what they gave at the release. Add programs, and never edit one. To record
new ones, run this file with the release's packages first on the path:

    PYTHONPATH=RELEASE python tests/released/programs.py
"""

import contextlib
import csv
import inspect
import io
import json
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import typer
from matplotlib.figure import Figure

import restoration
import scenarios
import sim
from restoration import ColdLoad, Curve, Generator, Load, Row, Scenario, Segment, Situation, Step
from sim.cli import app, main

HERE = Path(__file__).resolve().parent
RECORDED, STORED, FORMAT_1 = HERE / "recorded.json", HERE / "stored", HERE / "../scenarios/format-1"
UNPINNED = {"seconds", "nodes", "message", "verdict", "error", "fitted", "mismatches"}
"""Keys that must stay, whose values are effort or wording."""
PROGRAMS = {}


def program(function):
    PROGRAMS[function.__name__] = function
    return function


def valley():
    """Every field of the model by position, with every rule in use."""
    curve = ((5.0, 10.0), (15.0, 10.0), (25.0, 24.0))
    units = (
        Generator("hydro", 30.0, None, 6.0, False, 0.0, 0.0, 0.0, 0.0, 0.0, curve),
        Generator("steam", 60, 1.5, 0, True, 1, 20, 480, 7e-4, 15, (), "B", 1.0, 0, -9, 9, 40),
    )
    cold, mix = ColdLoad(1.8, 10.0, 20.0, 30.0), (("homes", 0.75), ("works", 0.25))
    loads = (
        Load("pumps", 3.5, (("works", 1.0),), 0.0, 1, 2.0, False, 6.0, "van"),
        Load("mill", 18.0, (("works", 1.0),), 2.0, 2, 1.0, False, 0.0, None, ("pumps",)),
        Load("hill", 9.25, mix, 0.0, 1, 1.0, True, 10.0, "van", (), cold, "B", 2.0),
    )
    costs = {
        "homes": Curve((Segment(0.0, 0.0, 8.0), Segment(60.0, 120.0, 0.0, 0.1))),
        "works": Curve.from_points([1.0, 20.0, 60.0], [1600.0, 3900.0, 9100.0]),
    }
    return Scenario("valley", units, loads, costs, "EUR", "Invented", 4, 8, 600, 1.5, 0.5, 2025)


def flat(slope):
    return Curve((Segment(0.0, b=slope),))


def parameters(function):
    """Each one's place, if it may be given by position, and its default."""
    found = enumerate(inspect.signature(function).parameters.values())
    return {
        f"{p.name}=": [place if p.kind == p.POSITIONAL_OR_KEYWORD else None, str(p.default)]
        for place, p in found
    }


def command(line):
    """The exit status, and the JSON if there is some."""
    out, status = io.StringIO(), None
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        try:
            main([word.format(stored=STORED, old=FORMAT_1) for word in line.split()])
        except SystemExit as ending:
            status = ending.code
    return {"status": status, "json": json.loads(out.getvalue()) if "--json" in line else None}


def files(folder):
    """Each file's columns by name, or nothing if it is no table."""
    found = {path.relative_to(folder).as_posix(): path for path in Path(folder).rglob("*.*")}
    return {
        name: dict.fromkeys(next(csv.reader(path.read_text("utf-8-sig").splitlines())))
        if path.suffix == ".csv"
        else {}
        for name, path in found.items()
        if path.suffix != ".npz"
    }


@program
def public_names():
    found = {}
    for package in (restoration, scenarios, sim, sim.plots):
        for name in package.__all__:
            thing = getattr(package, name)
            fixed = inspect.isfunction(thing) or hasattr(thing, "__match_args__")
            found[f"{package.__name__}.{name}"] = parameters(thing) if fixed else {}
    members = {member.name: member.value for member in (*restoration.Wait, *sim.Kind)}
    return found | {"members": members, "methods": dict.fromkeys(restoration.METHODS)}


@program
def positional_constructors():
    scenario = valley()
    plan = restoration.plan(scenario, "bnb", 0, 60, None)
    hill, steam = scenario.load_named["hill"], scenario.generators[1]
    return {
        "document": scenarios.to_dict(scenario),
        "steps": [[load, mw, minute, wait, cost] for load, mw, minute, wait, cost in plan.steps],
        "plan": [plan.to_dict(), plan.table()],
        "crew": [hill.crew, hill.crew.upper(), scenario.loads[1].crew],
        "load": [hill.demand_mw(2, 30), hill.cold_load.excess(30), scenario.loss(hill, 2, 70)],
        "unit": [steam.warm_up_min, steam.headroom_mw],
        "pieces": scenario.piece_sizes(scenario.loads[1]),
        "replaced": restoration.plan(replace(scenario, settle_min=9, block_mw=None), gap=0).cost,
    }


@program
def a_rule_of_ones_own():
    asked = {}

    def hill_is_late(closing):
        load, _, _, closed, _ = closing
        if load == "hill" and not closed:
            asked["first"] = closing._asdict()
        return load != "hill" or "pumps" in closed

    free = replace(valley(), max_step_fraction=None, costs={"homes": flat(9e4), "works": flat(1)})
    return {"plan": restoration.plan(free, gap=0, rule=hill_is_late).to_dict(), "asked": asked}


@program
def planning_from_the_middle():
    under_way = Situation(12, (Step("pumps", 3.5, 10.0),), {"hill": 75.0})
    return restoration.plan(valley(), gap=0, situation=under_way).to_dict()


@program
def results_and_tables():
    result = sim.run(valley(), [Row("mill", 8, 5), Row("hill", minute=6)])
    names = ("steps", "loads", "sectors", "violations")
    compared = sim.compare(valley(), gap=0)
    best = compared["least cost"]
    return {
        "result": result.to_dict(),
        "tables": {name: result.table(name) for name in names},
        "columns": {name: dict.fromkeys(result.table(name)) for name in ("events", "loss")},
        "compared": {label: each.simulated_cost for label, each in compared.items()},
        "in a notebook": ["hill" in shown._repr_html_() for shown in (result, best.plan)],
    }


@program
def every_hook():
    seen, heard = {}, []

    def extension(simulation):
        env, bus = simulation.env, simulation.bus

        def battery():
            bus.pending += 1
            yield env.timeout(12)
            bus.synchronise("battery", 20)
            bus.feed("battery", 2, mw_per_min=0.5)
            yield env.timeout(10)
            bus.feed("battery", 7)
            simulation.log.record("battery_full", "battery", mw=7)
            simulation.add_unit(Generator("diesel", 3.0, 1.0))
            seen["at 22"] = [bus.supply_mw(env.now), bus.closed_mw, simulation.meter.loss]
            simulation.switching.stuck["mill"] = 4
            bus.pending -= 1

        env.process(battery())
        simulation.failed_starts["steam"] = [5, 2]
        simulation.switching.stuck["hill"] = 7
        simulation.watch(heard.append)
        seen["scenario"] = simulation.scenario.name

    rows = [Row("pumps"), Row("hill"), Row("mill", 8, 40), Row("mill")]
    result = sim.run(valley(), rows, extensions=[extension])
    assert tuple(heard) == result.events
    return seen | {"events": [event[:8] for event in heard], "result": result.to_dict()}


@program
def plots():
    run, wired = sim.run(valley(), gap=0), sim.run(scenarios.load(FORMAT_1 / "network.toml"))
    study = sim.open_study(STORED / "storm")
    shown = dict.fromkeys(("loss", "supply", "timeline"), run) | {"network": wired}
    shown |= dict.fromkeys(("fan", "exceedance", "convergence", "drivers"), study)
    found = {}
    for name, result in shown.items():
        ax = Figure().subplots()
        found[name] = [getattr(sim.plots, name)(result, ax=ax) is ax, ax.has_data()]
    several = sim.plots.loss({"mine": run, "again": run})
    found["end of the loss"] = float(several.get_lines()[0].get_ydata()[-1])
    found["saved"] = sim.plots.save(sim.plots.fan(study, method="fixed"), "out/fan")[:5]
    return found | {"files": files("out")}


@program
def every_flag():
    return {
        name: {flag: str(p.default) for p in each.params for flag in (*p.opts, *p.secondary_opts)}
        for name, each in typer.main.get_command(app).commands.items()
    }


@program
def every_command():
    search = "--gap 0 --time-limit 30 --node-limit 100000 --memory-mb 200"
    tables = "--loads {old}/feeders.csv --generators {old}/units.csv"
    lines = [
        f"plan {{old}}/every-key.toml {search} --ignore-priority --out p --json",
        f"plan {{old}}/tables.toml {tables} --method fixed --json",
        "plan nara-4 --method little --json",
        "plan nara-4 --method lp --json",
        "plan {old}/network.toml --json",
        "plan {old}/network.toml --ignore-network --json",
        "plan no-such-file --json",
        f"run {{old}}/saved.xlsx {search} --method bnb --ignore-priority --plots --out r --json",
        f"run {{old}}/tables.toml {tables} --no-plots --out t --json",
        "run {old}/network.toml --no-plots --out n --json",
        "check {old}/saved.json {old}/typed-plan.csv --ignore-priority --no-plots --out c --json",
        "check {old}/every-key.toml p/plan.csv --no-plots --out c --json",
        f"check {{old}}/tables.toml t/plan.csv {tables} --no-plots --out c",
        f"compare {{old}}/every-key.toml {search} --no-plots --out b --json",
        f"compare {{old}}/tables.toml {tables} --method bnb --ignore-priority --no-plots --out d",
        "study {stored}/storm.toml --samples 3 --seed 2 --workers 1 --no-plots --out s --json",
        "study {stored}/storm.toml --samples 3 --seed 2 --replay 1 --no-plots --out s --json",
        "study nara-1-study --until-error 50% --workers 1 --no-plots --out u",
        "import {stored}/valley.m --trip G2 --feeder-mw 20 --seed 1 --out i.toml --json",
        "import {stored}/valley.m --trip G2 --shed 4 --force --out i.toml",
        "examples two-feeders --out mine.xlsx --json",
        "curves kile:public --no-plots --out v --json",
        "--version",
    ]
    ran = {line: command(line) for line in lines}
    paper, listed = command("paper --time-limit 0 --json"), command("examples --json")
    ran["paper"] = [dict.fromkeys(paper["json"]), dict.fromkeys(paper["json"]["rows"][0])]
    ran["examples"] = dict.fromkeys(listed["json"]["examples"])
    return ran | {"files": {folder: files(folder) for folder in "prncbs"}}


@program
def stored_files():
    found = {}
    for path in (STORED / "template.xlsx", STORED / "town.xlsx", FORMAT_1 / "saved.json"):
        found[path.name] = scenarios.to_dict(scenarios.load(path))
    town = scenarios.load(STORED / "town.xlsx")
    rows = scenarios.load_plan(STORED / "town-plan.csv")
    found["rows"] = [row[:3] for row in rows]
    return found | {"replayed": sim.run(town, STORED / "town-plan.csv").to_dict()}


@program
def a_study_folder_that_is_extended():
    shutil.copytree(STORED / "storm", "storm")
    stored, states = sim.open_study("storm"), []
    options = {"workers": 1, "out": "storm", "plots": False, "progress": states.append}
    extended = sim.study(STORED / "storm.toml", samples=14, **options)
    table = extended.table("samples")
    return {
        "stored": stored.to_dict(),
        "extended": extended.to_dict(),
        "samples": {name: list(map(float, table[name])) for name in table if name != "error"},
        "found in the folder": states[0].done,
        "replayed": sim.replay(STORED / "storm.toml", 12).to_dict(),
    }


def outcome(name):
    """What a program gives in an empty folder, with nothing but JSON's types in it."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return json.loads(json.dumps(PROGRAMS[name]()), object_hook=_without_unpinned)


def _without_unpinned(table):
    return {key: None if key in UNPINNED else value for key, value in table.items()}


if __name__ == "__main__":
    recorded = json.loads(RECORDED.read_text()) if RECORDED.exists() else {}
    recorded |= {name: outcome(name) for name in PROGRAMS if name not in recorded}
    entries = [f"{json.dumps(name)}: {json.dumps(value)}" for name, value in recorded.items()]
    RECORDED.write_text("{\n" + ",\n".join(entries) + "\n}\n")
