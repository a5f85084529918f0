"""How many MATPOWER cases import, and how near their healthy flows are to MATPOWER's.

Run from the repository's root: python benchmarks/cases.py FOLDER... [--matpower ROOT]

The folders hold `.m` cases, as MATPOWER's `data` and pglib-opf do. Each flow is that of the
imported scenario. It is held against the voltages that the file stores and, given MATPOWER's root
folder and Octave, against three runs of `runpf`: on the file as it is, with reactive limits
enforced, and with the import's outputs and voltages at the units, starting from the import's flow.
"""

import argparse
import re
import subprocess
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

import scenarios
from restoration.network.states import States

SAME_PU, SAME_DEG = 1e-5, 1e-3
RUNPF = """
warning('off', 'all');
for part = {'lib', 'mips/lib', 'mp-opt-model/lib', 'mptest/lib'}
  addpath(fullfile(root, part{1}));
end
plain = mpoption('verbose', 0, 'out.all', 0, 'exp.use_legacy_core', 1, 'pf.tol', 1e-7);
mpc = loadcase(file);
if isfield(mpc, 'dcline') && any(mpc.dcline(:, 4)) && ~toggle_dcline(mpc, 'status')
  mpc = toggle_dcline(mpc, 'on');
end
given = mpc;
[~, at] = ismember(ours(:, 1), mpc.bus(:, 1));
given.bus(at, 8:9) = ours(:, 2:3);
on = find(mpc.gen(:, 8) > 0 & ismember(mpc.gen(:, 1), ours(:, 1)));
[~, row] = ismember(mpc.gen(on, 1), ours(:, 1));
units = accumarray(row(:), 1);
given.gen(on, 2) = (ours(row, 4) + mpc.bus(at(row), 3)) ./ units(row);
given.gen(on, 6) = ours(row, 2);
runs = {mpc, plain; mpc, mpoption(plain, 'pf.enforce_q_lims', 1); given, plain};
found = nan(numel(at), 3);
solved = zeros(1, 3);
for k = 1:3
  try
    r = runpf(runs{k, :});
    solved(k) = r.success;
    if r.success, found(:, k) = r.bus(at, 8) .* exp(1i * pi / 180 * r.bus(at, 9)); end
  end
end
save('-v7', 'found.mat', 'found', 'solved');
"""
VERDICTS = (
    "gives MATPOWER's flow",
    "gives MATPOWER's flow with reactive limits enforced",
    "the units share the imbalance; MATPOWER agrees at that dispatch",
    "reactive limits bind otherwise; MATPOWER agrees at those voltages",
)


def bus_count(path):
    table = re.search(r"\.bus\s*=\s*\[(.*?)\]", path.read_text(errors="replace"), re.S)
    return len(re.findall(r"^\s*\d", table[1], re.M)) if table else 0


def distance(ours, theirs):
    """In p.u. and in degrees; NaN if MATPOWER found no flow."""
    turns = ours / theirs
    return abs(abs(ours) - abs(theirs)).max(), abs(np.angle(turns / turns[0], deg=True)).max()


def operating_point(scenario, states):
    """For each bus: its number, its voltage and angle, and its units' MW less its demand."""
    flow, buses = states.before.flow, scenario.network.buses
    net_mw = -states.demand({load.name: load.mw for load in scenario.loads}).real
    place = {bus.name: index for index, bus in enumerate(buses)}
    np.add.at(net_mw, [place[unit.bus] for unit in scenario.generators], flow.output_mw)
    columns = [float(bus.name) for bus in buses], abs(flow.voltage), np.angle(flow.voltage, True)
    return np.transpose([*columns, net_mw])


def matpowers_flows(root, path, ours):
    """The voltages of the three runs, and a remark if the first fails."""
    given = {"root": str(root.resolve()), "file": str(path.resolve()), "ours": ours}
    with tempfile.TemporaryDirectory() as folder:
        savemat(Path(folder, "given.mat"), given)
        command = ["octave-cli", "--quiet", "--eval", f"load('given.mat');{RUNPF}"]
        subprocess.run(command, cwd=folder, capture_output=True, check=True)
        saved = loadmat(Path(folder, "found.mat"))
    return saved["found"].T, "" if saved["solved"].flat[0] else "; runpf finds no flow in the file"


def survey(path, root):
    """The verdict on a case, the distance that it rests on, its stored solution, and details."""
    began = time.perf_counter()
    with warnings.catch_warnings(record=True, action="always") as told:
        try:
            made = scenarios.import_case(path)
        except scenarios.InputError as error:
            cause = error.faults[0].cause
            remark = matpowers_flows(root, path, np.zeros((0, 4)))[1] if root else ""
            return f"refused: {re.split('[,;]', cause)[0]}{remark}", None, None, cause
    details = f"{time.perf_counter() - began:.1f} s, {len(told)} warnings"
    stored, states = next(iter(made.differences), None), States(made.scenario)
    if states.before.flow is None:
        return "imports, but the scenario has no flow", None, stored, details
    if root is None:
        return "imports", None, stored, details
    flows, remark = matpowers_flows(root, path, operating_point(made.scenario, states))
    with np.errstate(invalid="ignore"):
        gaps = [distance(states.before.flow.voltage, theirs) for theirs in flows]
    details += remark
    is_shared = any("with room share" in str(warning.message) for warning in told)
    for run, (pu, deg) in enumerate(gaps):
        if pu <= SAME_PU and deg <= SAME_DEG:
            return VERDICTS[run + (run == 2 and not is_shared)], (pu, deg), stored, details
    return "imports, and differs from MATPOWER", gaps[-1], stored, details


def report(folder, root, most_buses):
    verdicts, worst, stored = Counter(), {}, []
    print(f"\n{folder}\n")
    for path in sorted(folder.glob("*.m")):
        if not (buses := bus_count(path)):
            continue
        verdict, gap, own, details = f"not tried: over {most_buses:,} buses", None, None, ""
        if buses <= most_buses:
            verdict, gap, own, details = survey(path, root)
        verdicts[verdict] += 1
        if gap:
            worst[verdict] = np.maximum(gap, worst.get(verdict, 0))
        if own:
            stored.append(own)
            details += f", stored within {own.pu:.1g} p.u. and {own.deg:.2g} degrees"
        print(f"{path.stem} ({buses:,} buses): {verdict}. {details}", flush=True)
    print("\n| outcome | cases | within, p.u. | degrees |\n|---|---|---|---|")
    for verdict, count in verdicts.most_common():
        pu, deg = (f"{value:.0e}" for value in worst[verdict]) if verdict in worst else ("", "")
        print(f"| {verdict} | {count} | {pu} | {deg} |")
    agreeing = sum(difference.agrees for difference in stored)
    print(f"\n{len(stored)} store voltages, and {agreeing} agree with them.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--matpower", type=Path, help="MATPOWER's root folder; needs Octave")
    parser.add_argument("--most-buses", type=int, default=15_000)
    options = parser.parse_args()
    for folder in options.folders:
        report(folder, options.matpower, options.most_buses)


if __name__ == "__main__":
    main()
