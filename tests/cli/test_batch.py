"""Batches, and the forms that results take."""

import csv
import json
import os
import pty
import subprocess
from fractions import Fraction as F
from pathlib import Path

import h5py
import numpy as np
import pytest
from harness import INCOMPLETE, OK, assert_roots, bits, read
from systems import circle_and_line_roots

FAMILY = ("family.phc", "--box", "-3:3")

pytestmark = pytest.mark.usefixtures("family")


def assert_circle_cases(result, cases):
    assert len(result["cases/status"]) == len(cases)
    for i, (r, a) in enumerate(cases):
        assert (result["cases/r"][i], result["cases/a"][i]) == (float(r), float(a))
        assert_roots(result, "xy", *circle_and_line_roots(r, a), case=i, slack=1e-40)


def test_ranges_make_a_grid_of_exact_values_with_the_last_varying_fastest(sunder):
    result = sunder.result(*FAMILY, "--vary", "r=0.1:1:10", "--vary", "a=0.7:-0.3:31")
    cases = [(F(i, 10), F(7, 10) - F(k, 30)) for i in range(1, 11) for k in range(31)]
    assert_circle_cases(result, cases)


def test_a_table_times_a_range(sunder):
    Path("radii.csv").write_text("r\n" + "".join(f"{k / 10}\n" for k in range(1, 26)))
    result = sunder.result(*FAMILY, "--each", "radii.csv", "--vary", "a=0:1:3")
    assert_circle_cases(result, [(F(k, 10), F(a, 2)) for k in range(1, 26) for a in range(3)])


def test_semicolons_come_with_decimal_commas(sunder):
    Path("cases.csv").write_text("r;a\r\n1,5;0,25\r\n", encoding="utf-8-sig")
    assert_circle_cases(sunder.result(*FAMILY, "--each", "cases.csv"), [(F(3, 2), F(1, 4))])


def test_a_table_may_give_systems_boxes_and_tolerances_with_paths_from_its_folder(sunder):
    Path("in").mkdir()
    Path("in/a b.phc").write_text("x^2 = c;")
    Path("in/b.phc").write_text("y = d; x = y^2;")
    Path("in/cases.csv").write_text(
        "system,c,d,box,box.x,tolerance\n"
        "a b.phc,4,,,,1e-12\n"
        'b.phc,,3,"x=0:10,y=0:4",,\n'
        "a b.phc,4,,0:1,-2:0,1e-12\n"
    )
    result = sunder.result("--each", "in/cases.csv", "--box", "-3:3")
    assert_roots(result, "x", [(-2,), (2,)], case=0)
    assert_roots(result, "xy", [(9, 3)], case=1)
    assert_roots(result, "x", [(-2,)], case=2)
    assert np.isnan(result["roots/point"][0, list(result["variables"]).index("y")])


def test_one_incomplete_case_gives_status_1_and_the_rest_are_written(sunder):
    result = sunder.solve("x = y; a*(x + y - 1);", "-1:1", "--vary", "a=-1:1:3", status=1)
    assert result["cases/status"].tolist() == [OK, INCOMPLETE, OK]
    assert [bool(message) for message in result["cases/message"]] == [False, True, False]
    assert_roots(result, "xy", [(F(1, 2), F(1, 2))], case=2)
    assert (
        "case 1  incomplete: the roots are not isolated" in sunder.run("show", "result.h5").stdout
    )


LABELS = ["007", "=SUM(A1)", 'say "hi", twice', "two\nlines", "\u00e9\\", "-1.5", "-x", ""]


def test_other_columns_stay_text_in_every_format(sunder):
    with open("cases.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["label", "r", "status"]] + [[x, 1, "new"] for x in LABELS])
    done = sunder.run("solve", *FAMILY, "--set", "a=2", "--each", "cases.csv", "--json",
                      "-o", "out.h5", "-o", "out.csv")  # fmt: skip
    assert "the column 'label' is not used" in done.stderr
    assert [json.loads(line)["label"] for line in done.stdout.splitlines()] == LABELS
    with h5py.File("out.h5") as file:
        assert file["cases/label"].asstr()[()].tolist() == LABELS
        assert file["cases/input_status"][0] == b"new"
    with open("out.csv", newline="", encoding="utf-8") as file:
        shown = [row["label"] for row in csv.DictReader(file)]
    assert shown == ["'" + x if x in {"=SUM(A1)", "-x"} else x for x in LABELS]


def test_json_escapes_only_what_it_must(sunder):
    label = 'a"\\/\f\n\t\x01\x7f\xe4\u8ef8\U0001f529'
    Path("cases.csv").write_text('r,label\n1,"' + label.replace('"', '""') + '"\n')
    done = sunder.run("solve", *FAMILY, "--set", "a=2", "--each", "cases.csv", "--json")
    assert f'"label": {json.dumps(label, ensure_ascii=False)},' in done.stdout


def test_json_has_a_line_of_scalars_for_each_case_in_order(sunder):
    done = sunder.run("solve", *FAMILY, "--set", "r=1", "--vary", "a=0:2:101", "--json", "--quiet")
    counts = [2] * 50 + [1] + [0] * 50
    assert [json.loads(line) for line in done.stdout.splitlines()] == [
        {"case": i, "a": i / 50, "status": "ok", "message": "", "roots": counts[i]}
        for i in range(101)
    ]
    assert done.stderr == ""
    assert sorted(os.listdir()) == ["family.phc"]


def test_csv_has_a_row_for_each_root_and_for_each_case_without_one(sunder):
    result = sunder.result(*FAMILY, "--set", "r=1", "--vary", "a=0.6:1.2:2", "-o", "OUT.CSV")
    with open("OUT.CSV", newline="") as file:
        table = list(csv.DictReader(file))
    assert [(row["case"], row["a"], row["certified"]) for row in table] == [
        ("0", "0.6", "1"), ("0", "0.6", "1"), ("1", "1.2", "")]  # fmt: skip
    for column in ("point", "radius"):
        read_back = [[float(row[f"{column}.{x}"]) for x in "xy"] for row in table[:2]]
        assert read_back == result[f"roots/{column}"].tolist()


def test_the_file_says_where_it_came_from(sunder):
    sunder.run("solve", *FAMILY, "--set", "r=1, a=0", "--tolerance", "1e-9", "-o", "out.h5")
    with h5py.File("out.h5") as file:
        attributes = dict(file.attrs)
        states = h5py.check_enum_dtype(file["cases/status"].dtype)
        assert file["roots/offsets"].dtype == np.int64
        assert file["run"].attrs["ranks"] == len(file["run/host"]) == 1
    assert states == {"ok": 0, "incomplete": 1, "failed": 2, "timed_out": 3}
    assert [attributes[k] for k in ("format", "format_version", "command", "tolerance")] == [
        "sunder", 1, "solve", 1e-9]  # fmt: skip
    assert attributes["version"] == sunder.run("--version").stdout.split()[1]
    assert "--set 'r=1, a=0'" in attributes["command_line"]
    assert attributes["inputs"].tolist() == ["family.phc"]
    assert len(attributes["input_hashes"][0]) == 32


def test_a_result_larger_than_the_writers_buffer_is_whole(sunder):
    count = 70001
    Path("cases.csv").write_text("a,label\n" + "".join(f"{k},{k:040}\n" for k in range(count)))
    result = sunder.solve("x = 2*a + 1;", "0:1e6", "--each", "cases.csv")
    assert result["roots/offsets"].tolist() == list(range(count + 1))
    assert np.allclose(result["roots/point"][:, 0], 2 * np.arange(count) + 1, rtol=1e-10, atol=0)
    assert result["cases/label"].tolist() == [f"{k:040}".encode() for k in range(count)]
    assert f"{count} in all" in sunder.run("show", "result.h5").stdout


def test_show_prints_what_the_run_printed(sunder):
    single = sunder.run("solve", *FAMILY, "--set", "r=2.5,a=1.5", "-o", "one.h5").stdout
    assert [line.split()[0] for line in single.splitlines()[-3:]] == ["x", "-2", "2"]
    assert sunder.run("show", "one.h5", "--case", "0").stdout == single
    words = ("solve", *FAMILY, "--set", "r=1", "--vary", "a=0:2:5", "-o", "all.h5")
    overview = sunder.run(*words).stdout
    assert "5: 5 ok" in overview
    assert sunder.run("show", "all.h5").stdout.startswith(overview)
    with h5py.File("all.h5", "r+") as file:
        file["notes"] = [1, 2]
    assert "busy_seconds" in sunder.run("show", "all.h5").stdout
    assert "roots    1\n" in sunder.run("show", "all.h5", "--case", "2").stdout
    assert sunder.run("show", "all.h5", "--json").stdout == sunder.run(*words, "--json").stdout


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_one_live_line_on_a_terminal_and_plain_lines_in_a_log(sunder, terminal):
    words = ("solve", *FAMILY, "--set", "r=1", "--vary", "a=0:0.9:100000000", "-o", "out.h5")
    reader, writer = pty.openpty() if terminal else os.pipe()
    with subprocess.Popen(sunder.command(*words), stderr=writer) as process:
        os.close(writer)
        said = b""
        try:
            while b" left" not in said:
                said += os.read(reader, 4096) or pytest.fail(f"it ended with {said}")
        finally:
            process.kill()
            os.close(reader)
    assert b" of 100000000 cases, " in said
    assert b" a second, " in said
    assert (b"\rsunder: " in said) == (b"\033[K" in said) == terminal


@pytest.mark.parametrize("command", ["solve", "show", "export", "devices"])
def test_help_lists_each_command_and_has_examples_of_it(sunder, command):
    assert f"\n  {command} " in sunder.run("--help").stdout
    assert f"examples:\n  sunder {command}" in sunder.run(command, "--help").stdout


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_profile_splits_the_time_by_stage_and_changes_no_result(sunder, family, ranks):
    words = ("family.phc", "--box", "-2:2", "--set", "r=1", "--vary", "a=0:0.9:300")
    done = sunder.run("solve", *words, "--profile", "--quiet", "-o", "out.h5", ranks=ranks)
    assert bits(read("out.h5")) == bits(sunder.result(*words))
    header, *lines = done.stderr.splitlines()
    assert header.split()[:4] == ["stage", "host_s", "device_s", "device_%"]
    stages = {name: list(map(float, row)) for name, *row in (x.rsplit(None, 7) for x in lines)}
    host, device, share, launches, *_ = stages.pop("all")
    assert {"start and read", "merge", "schedule and write"} <= set(stages)
    assert host == pytest.approx(sum(row[0] for row in stages.values()), abs=1e-3)
    assert launches == sum(row[3] for row in stages.values()) > 0
    assert share == pytest.approx(100 * device / (host + device), abs=2)


def test_a_table_as_a_spreadsheet_saves_it_gives_the_clean_result(sunder, family):
    Path("clean.csv").write_text("system,r,a,box.x,tolerance\nfamily.phc,1.5,-0.25,0:2,1e-6\n")
    saved = "Circles;;\r\n\r\nSYSTEM;R;A;Box.x;Tolerance\r\nfamily.phc;1,5;\u22120,25;0:2;1e-6\r\n"
    Path("my table.CSV").write_text(saved, encoding="utf-16", newline="")
    clean = sunder.result("--each", "clean.csv", "--box", "-2:2")
    other = sunder.result("--each", "my table.CSV", "--box", "-2:2", LC_ALL="de_DE.UTF-8")
    assert bits(other) == bits(clean)
    assert clean["cases/roots"].tolist() == [1]


def test_a_label_is_not_taken_for_an_unknown_or_an_input_in_other_letter_case(sunder, family):
    Path("t.csv").write_text("r,a,X,System\n1,0,first,circle\n")
    result = sunder.result("family.phc", "--each", "t.csv", "--box", "-2:2")
    assert result["cases/roots"].tolist() == [2]
    assert (result["cases/X"][0], result["cases/System"][0]) == (b"first", b"circle")


def test_a_time_limit_may_be_written_as_for_slurm(sunder):
    result = sunder.result(*FAMILY, "--set", "r=1", "--set", "a=0", "--time-limit", "1-00:30:00")
    assert_roots(result, "xy", *circle_and_line_roots(1, 0))
