import csv
import json
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest

import mincds
from mincds.experiments import processes
from mincds.experiments.store import claimed

FORMAT_1 = Path(__file__).parent.parent / "fixtures" / "format-1"
QUICK = {"methods": ["greedy", "semo"], "iterations": 3000}


def _rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def _keys(folder):
    return sorted((row["graph"], row["method"], int(row["seed"])) for row in _rows(folder / "runs.csv"))


def test_processes_give_what_solve_gives(graph_folder, tmp_path):
    report = mincds.batch(graph_folder, tmp_path / "out", seeds=3, workers=2, **QUICK)
    assert len(report.runs) == 12
    for run in report.runs:
        alone = mincds.solve(graph_folder / run["graph"], run["method"], seed=run["seed"], iterations=3000)
        assert mincds.read_result(tmp_path / "out" / run["result"]).backbone == alone.backbone
        assert run["size"] == alone.size
    first = _rows(tmp_path / "out" / "summary.csv")[0]
    assert (first["graph"], first["method"], first["runs"], first["stdev"]) == ("ba.gr", "greedy", "3", "0.0")


def test_more_seeds_graphs_and_methods_extend_a_batch(graph_folder, tmp_path):
    before = mincds.batch(graph_folder / "ba.gr", tmp_path / "out", methods="semo", iterations=3000).runs
    after = mincds.batch(graph_folder, tmp_path / "out", seeds=2, **QUICK).runs
    assert before[0] in after
    assert len(set(_keys(tmp_path / "out"))) == len(_keys(tmp_path / "out")) == 8


def test_changed_options_changed_inputs_and_a_second_batch_are_refused(graph_folder, tmp_path):
    folder = tmp_path / "out"
    mincds.batch(graph_folder, folder, **QUICK)
    with pytest.raises(mincds.InputError, match="`iterations` '3000'"):
        mincds.batch(graph_folder, folder, iterations=5)
    with claimed(folder), pytest.raises(mincds.InputError, match="another batch is running"):
        mincds.batch(graph_folder, folder, **QUICK)
    (graph_folder / "er.gr").write_text("1 2\n")
    with pytest.raises(mincds.InputError, match=r"er\.gr has changed"):
        mincds.batch(graph_folder, folder, **QUICK)


def test_a_torn_line_is_mended_and_its_run_is_not_repeated(graph_folder, tmp_path):
    mincds.batch(graph_folder, tmp_path / "out", **QUICK)
    table = tmp_path / "out" / "runs.csv"
    whole = table.read_bytes()
    table.write_bytes(whole[:-30])
    mincds.batch(graph_folder, tmp_path / "out", **QUICK)
    assert table.read_bytes() == whole


@pytest.mark.parametrize(("number", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_the_same_command_goes_on_after_a_signal(cli, start_cli, graph_folder, tmp_path, number, status):
    command = ["batch", graph_folder, "--method", "semo", "--seeds", 10, "--workers", 2, "--output", "out"]
    process, table = start_cli(*command), tmp_path / "out" / "runs.csv"
    while process.poll() is None and not (table.exists() and len(_rows(table)) > 1):
        time.sleep(0.005)
    process.send_signal(number)
    assert process.wait() == status
    early = _rows(table)
    assert cli(*command).returncode == 0
    assert _rows(table)[: len(early)] == early
    assert _keys(tmp_path / "out") == [(graph, "semo", seed) for graph in ("ba.gr", "er.gr") for seed in range(10)]


def test_the_same_command_goes_on_after_a_full_disk(cli, graph_folder, tmp_path):
    command = ["batch", graph_folder, "--method", "greedy", "--seeds", 30, "--output", "out"]
    done = cli(*command, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)))
    assert (done.returncode, "cannot write" in done.stderr) == (2, True)
    assert cli(*command).returncode == 0
    assert len(set(_keys(tmp_path / "out"))) == len(_keys(tmp_path / "out")) == 60


def test_a_bad_file_is_recorded_and_the_others_go_on(cli, graph_folder, tmp_path):
    (graph_folder / "=bad.gr").write_text("p ds 2 1\n1 5\n")
    assert cli("batch", graph_folder, "--method", "greedy", "--output", "out").returncode == 1
    rows = {row["graph"]: row for row in _rows(tmp_path / "out" / "runs.csv")}
    assert "line 2" in rows["'=bad.gr"]["error"]
    assert rows["ba.gr"]["feasible"] == rows["er.gr"]["feasible"] == "true"


def test_a_crashed_worker_is_laid_to_its_run(graph_folder, tmp_path, monkeypatch):
    run = processes._Process.run

    def crash_on_seed_1(process, parcel, options):
        if options.seed == 1:
            process.child.kill()
        return run(process, parcel, options)

    monkeypatch.setattr(processes._Process, "run", crash_on_seed_1)
    report = mincds.batch(graph_folder / "ba.gr", tmp_path / "out", methods="greedy", seeds=3)
    assert [(row["seed"], "crashed" in row["error"]) for row in report.failed] == [(1, True)]


def test_a_batch_folder_of_format_1_opens_whole_and_extends(tmp_path):
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy")
    before = _rows(copy / "batch" / "runs.csv")
    report = mincds.batch(copy / "ring.csv", copy / "batch", methods=["greedy", "semo"], seeds=2, iterations=200)
    assert _rows(copy / "batch" / "runs.csv")[:2] == before
    assert [mincds.read_result(copy / "batch" / run["result"]).size for run in report.runs] == [3] * 4
    assert json.loads((FORMAT_1 / "batch" / "manifest.json").read_text())["format_version"] == 1


def test_terms_reach_each_run_and_are_part_of_the_batch(graph_folder, tmp_path):
    terms = {"gateways": ["1", "2"], "max_hops": 6, "failures": 1, "methods": "greedy"}
    report = mincds.batch(graph_folder, tmp_path / "out", **terms)
    result = mincds.read_result(tmp_path / "out" / report.runs[0]["result"])
    assert (result.gateways, result.max_hops, result.failures) == (["1", "2"], 6, 1)
    assert mincds.batch(graph_folder, tmp_path / "out", cover=1, **terms).runs == report.runs
    with pytest.raises(mincds.InputError, match="`max_hops` '6'"):
        mincds.batch(graph_folder, tmp_path / "out", **terms | {"max_hops": 5})


def test_graphs_of_one_name_are_told_apart(write, tmp_path):
    paths = [write("north/net.txt", "a b\nb c\n"), write("south/net.txt", "a b\nb c\nc d\n")]
    for count in (1, 2):
        report = mincds.batch(paths[:count], tmp_path / "out", methods=["greedy"], seeds=1)
    assert {run["graph"]: run["size"] for run in report.runs} == {"net.txt": 1, "south/net.txt": 2}
