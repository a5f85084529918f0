"""`relight compare`."""

from typer import Exit

from sim.cli import options as o


def compare(
    source: o.SourceOrTables = None,
    *,
    beside: o.Beside,
    method: o.Method = o.MethodName.BNB,
    search: o.Search,
    out: o.Out = None,
    plots: o.Plots = True,
    as_json: o.Json = False,
) -> None:
    """Set the optimum, with and without levels, beside fixed priority and the ranked list.

    With units that need cranking, it adds the best plan that starts them all first. Results go to
    outputs/NAME/compare.
    """
    from restoration import PlanningError
    from sim import comparing
    from sim.cli import reading
    from sim.report.folders import files, runs
    from sim.report.terminal.console import emit, note
    from sim.report.terminal.runs import show_comparison
    from sim.results.labels import BASELINES, STARTS_FIRST

    if method in BASELINES:
        raise PlanningError(
            "compare always shows fixed and ranked; --method picks the other planner"
        )
    scenario, inputs, _, _, read = reading.inputs_of(source, beside)
    folder = out or files.default_folder(scenario.name) / "compare"
    reading.result_folder(folder, inputs, scenario)
    with search.running(method=method.value) as options:
        appraisal = comparing.comparison(scenario, **options)
    with reading.notices():
        summary = runs.write_comparison(folder, appraisal, plots, read)
    if as_json:
        emit(summary)
    else:
        show_comparison(appraisal)
    note(f"Results are in {folder}")
    references = *BASELINES.values(), STARTS_FIRST
    if not all(r.consistent or k in references for k, r in appraisal.results.items()):
        raise Exit(1)
