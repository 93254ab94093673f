"""The command line: exit statuses, messages, tables and JSON."""

import json
import os
import re
import shlex
import subprocess
import sys

import pytest

import pydsepi as ep
from pydsepi._cli import commands, models
from pydsepi._cli import main as cli

SIS = '[equations]\nI = "β*I*(1 - I) - gamma*I"\n[parameters]\n"β" = 0.5\ngamma = 0.2\n'


@pytest.fixture
def run(capsys, tmp_path):
    """Runs a command line, in which FILE stands for a file with the given text."""

    def run(line, text=SIS):
        path = tmp_path / "sis.toml"
        path.write_text(text, encoding="utf-8")
        try:
            status = cli.main([str(path) if w == "FILE" else w for w in shlex.split(line)])
        except SystemExit as end:
            status = end.code
        return status, *capsys.readouterr()

    return run


def strict(result):
    status, out, err = result
    assert status == 0, err
    content = json.loads(out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))
    assert content["format"] == 1
    return content


def rows(out):
    return [re.split(r" {2,}", line) for line in out.splitlines()]


def test_version(run):
    assert run("--version") == (0, f"pydsepi {ep.__version__}\n", "")


@pytest.mark.parametrize("name", commands.COMMANDS)
def test_each_command_has_help_with_examples_that_parse(run, name):
    status, out, _ = run(f"{name} --help")
    examples = re.findall(r"^ +pydsepi (.*)", out.replace("\\\n", " "), re.MULTILINE)
    assert status == 0 and examples
    for example in examples:
        assert commands.parser().parse_args(shlex.split(example, comments=True)).command == name


def test_models(run):
    described = strict(run("models --json"))["models"]
    assert tuple(described) == ep.catalog()
    assert described["hu2011"]["states"] == ["I", "R"]
    assert re.findall(r"^(\w+):", run("models")[1], re.MULTILINE) == list(ep.catalog())


def test_equilibria_as_json(run):
    found = strict(run("equilibria FILE --set β=4/5 --json"))["equilibria"]
    summary = sorted((e["state"]["I"], e["stable"], e["eigenvalues"]) for e in found)
    assert summary == [
        (0, False, [{"re": pytest.approx(0.6), "im": 0}]),
        (pytest.approx(0.75), True, [{"re": pytest.approx(-0.6), "im": 0}]),
    ]


def test_equilibria_as_a_table(run):
    status, out, _ = run("equilibria FILE")
    heading, _, *body = rows(out)
    assert status == 0
    assert heading == ["I", "type", "eigenvalues"]
    assert sorted(body) == [["0", "unstable node", "0.3"], ["0.6", "stable node", "-0.3"]]


def test_many_states_get_a_row_each(run):
    text = "[equations]\n" + "".join(f'x{i} = "{i} - x{i}"\n' for i in range(1, 9))
    assert rows(run("equilibria FILE", text)[1])[2:10] == [[f"x{i}", str(i)] for i in range(1, 9)]


def test_finding_nothing_is_a_result(run):
    text = '[equations]\nI = "k + I^2"\n[parameters]\nk = 1'
    assert run("equilibria FILE", text)[:2] == (0, "No equilibrium was found within the bounds.\n")
    status, out, _ = run("diagram FILE --vary k=1:2 --no-cycles", text)
    assert status == 0 and "No branch was found" in out


def test_diagram_as_json(run):
    line = "diagram FILE --set β=7 --set gamma=0.25 --vary β=0.1:1 --mark β=0.5 --no-cycles --json"
    content = strict(run(line))
    crossing, *marks = content["points"]
    assert (crossing["kind"], crossing["on"]) == ("BP", "equilibrium")
    assert crossing["parameters"] == pytest.approx({"β": 0.25, "gamma": 0.25})
    assert [(p["kind"], p["state"]["I"], p["data"]["stable"]) for p in marks] == [
        ("UZ", 0, False),
        ("UZ", pytest.approx(0.5), True),
    ]
    stops = sorted(sorted(branch["stop"]) for branch in content["branches"])
    assert stops == [["point", "range"], ["range", "range"]]


@pytest.mark.parametrize(
    "line",
    [
        "equilibria hu2011 --set p=0.5",  # no Jacobian at the origin
        "diagram hu2011 --vary A=0.03:0.2 --vary v=0.05:0.5 --no-cycles",  # l1 has no value at BT
    ],
)
def test_json_is_strict_where_a_quantity_is_undefined(run, line):
    strict(run(f"{line} --json"))


def test_diagram_as_a_table(run):
    status, out, _ = run("diagram hu2011 --vary A=0.05:0.2 --no-cycles")
    heading, _, fold, hopf, *_ = rows(out)
    assert status == 0
    assert heading == ["point", "on", "A", "I", "R", "details"]
    # The digits are those of "hu2011 Example 5.4" in references/local_values.py.
    assert fold[:3] == ["LP", "equilibrium", "0.0815888264"]
    assert hopf[:3] == ["H", "equilibrium", "0.09665056196"]
    assert "l1 = -0.128968" in hopf[-1] and "supercritical" in hopf[-1]
    assert "LP: fold; H: Hopf point" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("diagram cui2017", "--vary"),
        ("equilibria cui2016", "Did you mean 'cui2017'?"),
        ("equilibria absent.toml", "absent.toml: there is no such file"),
        ("equilibria FILE --set gamma", "--set gamma: expected NAME=VALUE"),
        ("equilibria FILE --set gama=1", "Did you mean 'gamma'?"),
        ("equilibria FILE --set gamma=nan", "parameter gamma: 'nan' is not a number"),
        ("equilibria FILE --set I=1", "'I' is a state"),
        ("diagram FILE --vary gamma=1", "expected NAME=LO:HI"),
        ("diagram FILE --vary gamma=1:x", "--vary gamma=1:x: 'x' is not a number"),
        ("diagram FILE --vary gamma=1:1", "gamma"),
        ("diagram FILE --vary gamma=0:1 --vary gamma=1:2", "gamma is given twice"),
        ("diagram FILE --vary gamma=0:1 --mark β=1", "β"),
        ("diagram FILE --vary gamma=0:1 --engine other", "pycont"),
        ("diagram cui2017 --vary A=1:2 --vary b=1:2 --vary d=1:2 --vary mu1=1:2", "three"),
    ],
)
def test_bad_input_has_status_2(run, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err


def test_a_bad_formula_is_named_with_its_file_and_equation(run):
    message = "pydsepi: sis.toml, equation I: unknown name 'gama'. Did you mean 'gamma'?\n"
    assert run("equilibria FILE", SIS.replace("gamma*", "gama*")) == (2, "", message)


def test_a_failed_computation_has_status_1(run, tmp_path, monkeypatch):
    monkeypatch.setenv("PYDSEPI_CACHE", str(tmp_path / "sis.toml"))
    status, out, err = run("equilibria FILE", '[equations]\nI = "1.2345 - I"')
    assert (status, out) == (1, "")
    assert err.startswith("pydsepi: cannot use the build cache")


def test_an_interruption_has_status_130(run, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    monkeypatch.setattr(models, "catalog", interrupt)
    assert run("models") == (130, "", "pydsepi: interrupted\n")


def test_a_greek_name_on_an_ascii_terminal(tmp_path):
    (path := tmp_path / "sis.toml").write_text(SIS, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "pydsepi", "diagram", path, "--vary", "β=0.1:1", "--no-cycles"],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert rb"\u03b2" in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe otherwise")
def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        command = [sys.executable, "-m", "pydsepi", "models"]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")
