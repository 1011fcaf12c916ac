"""Coming back to a project: a second run on terrain, and how soon the live map has a new plan after each action."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import terrain

from mincds.io.projects import load_project
from mincds.live.workspace import Workspace
from mincds.model.request import Request

import common


def run(*arguments):
    command = [sys.executable, "-m", "mincds", *map(str, arguments), "--quiet"]
    return common.timed(lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL))[1]


def projects(data, folder):
    """By name, the arguments of `init`."""
    terrain.made_up_mountains(folder, rng := np.random.default_rng(0))
    hills = ["--hilltops", 1000, "--skip-unreachable"]
    vermont = [data / "terrain/vermont-sites.csv", "--terrain", data / "terrain/N44W072.hgt.zip", "--gateway", "s01"]
    radio = ["--radio", "LongFast", "--frequency", 915, "--area", data / "terrain/vermont-area.geojson", "--budget", 6]
    return {
        "Bremen": [data / "mesh/bremen-meshviewer.json.gz"],
        "Vermont": [*vermont, *hills, "--radius", "15km", "--height", 6],
        "Vermont, with a radio and an area": [*vermont, *hills, *radio],
        "mountains": [terrain.sites_in(folder, rng, 60, 0.15), "--terrain", folder, *hills, "--radius", "15km"],
    }


def seconds_to_a_plan(workspace, action):
    version = workspace.state()["version"]
    began = time.perf_counter()
    workspace.ask(action)
    has_begun = False
    while True:
        state = workspace.state(version, 60)
        version = state["version"]
        if state["error"] or (has_begun and state["work"] != "planning"):
            return None if state["error"] else time.perf_counter() - began
        has_begun |= state["work"] == "planning"


def live(path):
    project = load_project(path)
    workspace = Workspace(Request(project.graph, project.keywords), project)
    workspace.start()
    plan = workspace.state()["plan"]
    relay = next(node for look in plan["looks"] if look["key"] == "relay" for node in look["nodes"])
    north, east = plan["points"][relay]
    actions = [
        {"do": "role", "role": "forbid", "node": plan["names"][relay]},
        {"do": "site", "at": [east + 0.001, north], "reach": None if "profiles" in plan else 200},
        {"do": "role", "role": "without", "node": plan["names"][relay]},
        {"do": "set", "values": {"max_hops": 5}},
        {"do": "set", "values": {"failures": 1}},
    ]
    seconds = [seconds_to_a_plan(workspace, action) for action in actions]
    seconds_to_a_plan(workspace, {"do": "set", "values": {"budget": -1}})  # That ends the improving.
    return {"quickest action": min(seconds), "slowest action": max(seconds)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="with terrain/ and mesh/")
    data = parser.parse_args().folder
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for number, (case, arguments) in enumerate(projects(data, Path(name)).items()):
            path = Path(name, f"{number}.toml")
            first = run("init", *arguments, "-o", path)
            rows.append(
                {"project": case, "init": first, "solve for 1 s": run("solve", path, "--time-limit", 1)} | live(path)
            )
    common.report(rows)


if __name__ == "__main__":
    main()
