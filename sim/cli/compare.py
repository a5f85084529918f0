"""`relight compare`."""

from typer import Exit

from sim.cli import options as o


def compare(
    source: o.SourceOrTables = None,
    loads: o.Loads = None,
    generators: o.Generators = None,
    crews: o.Crews = None,
    travel: o.Travel = None,
    fault_at: o.FaultAt = None,
    columns: o.Columns = None,
    words: o.Words = None,
    assume: o.Assume = None,
    method: o.Method = o.MethodName.BNB,
    ignore_priority: o.IgnorePriority = False,
    gap: o.Gap = 1e-4,
    time_limit: o.TimeLimit = 60,
    node_limit: o.NodeLimit = None,
    memory_mb: o.Memory = 1500,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Set the optimum, with and without levels, beside fixed priority and the ranked list.

    Results go to outputs/NAME/compare.
    """
    from restoration import PlanningError
    from sim import comparing
    from sim.cli import reading
    from sim.report.folders import files, runs
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.runs import show_comparison
    from sim.results.labels import BASELINES

    if method in BASELINES:
        raise PlanningError(
            "compare always shows fixed and ranked; --method picks the other planner"
        )
    tables = {"loads": loads, "generators": generators, "crews": crews, "travel": travel}
    hints = o.hints(fault_at, columns, words, assume)
    scenario, inputs, read, _ = reading.inputs_of(source, tables, hints)
    folder = reading.result_folder(out or files.default_folder(scenario.name) / "compare", inputs)
    with o.searching(method, ignore_priority, gap, time_limit, node_limit, memory_mb) as options:
        appraisal = comparing.comparison(scenario, **options)
    with reading.notices():
        summary = runs.write_comparison(folder, appraisal, plots, read)
    if as_json:
        emit(summary)
    else:
        show_comparison(appraisal)
    note(f"Results are in {folder}")
    if not all(r.consistent or k in BASELINES.values() for k, r in appraisal.results.items()):
        raise Exit(1)
