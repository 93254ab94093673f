"""Records what a release offers and writes, for test_release.py to hold later versions to.

Run it once with the release's own interpreter, and never make its output anew:

    python tests/support/release.py tests/data/release-0.1.0
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shlex
import shutil
import sys
import tempfile
import zlib
from collections import defaultdict
from enum import Enum
from importlib.metadata import entry_points
from pathlib import Path

import pydsepi as ep

CONVERTED = ("cui2017", "hu2012")  # one with definitions, one with a border and bounds
DIAGRAMS = {
    "one-parameter.zip": "diagram wang_ruan2004 --vary r=5:7 --mark r=5.1",
    "two-parameters.zip": (
        "diagram hu2011 --vary A=0.04:0.1 --vary v=0.1:0.4 --mark v=0.12 --no-cycles"
    ),
}
SWEEP = "sweep cui2017 --vary mu1=20:70 --over b=0.07:0.61:4 --workers 1"
# Command lines whose JSON is recorded. OUT is an empty folder.
JSON = [
    "models",
    "equilibria cui2017 --set mu1=41 --set b=0.15",
    "r0 cui2017",
    "diagram cui2017 --set b=0.07 --vary mu1=20:70 --mark mu1=55",
    "diagram hu2011 --vary A=0.05:0.2",
    "diagram hu2012 --vary I0=0.02:0.13 --no-cycles",
    "diagram cui2017 --vary mu1=20:70 --vary b=0.07:0.7 --no-cycles",
    "diagram wang_ruan2004 --vary r=4:7 --vary A=7:9 --regions",
    "portrait wang_ruan2004 --plot OUT/portrait.png",
    "check wang_ruan2004 --vary r=0.5:7 --on H --claim 'l1 < 0'",
    "check wang_ruan2004 --vary r=0.5:7 --on H --claim 'l1 > 0' --claim 'omega > 0'",
    "convert cui2017 --to ode",
    "convert cui2017 OUT/beds.toml",
    f"{SWEEP} --out OUT/sweep",
    "reproduce wang_ruan2004 --out OUT",
]
PROTOCOLS = {"__bool__", "__float__", "__getitem__", "__iter__", "__len__"}
PROTOCOLS |= {"_repr_html_", "_repr_latex_"}


def command(line, *more):
    """What the installed command prints."""
    (script,) = entry_points(group="console_scripts", name="pydsepi")
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        script.load()([*shlex.split(line), *map(str, more)])
    return out.getvalue()


def signature(function):
    """The kind and the default of each public parameter, in order."""
    return {
        name: [parameter.kind.name, repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    }


def interface():
    """By dotted name: a signature, the value of a member of an enumeration, or None."""
    items = {name: getattr(ep, name) for name in ep.__all__}
    items["ReproductionNumber.strains[]"] = type(ep.r0(ep.load("cui2017")).strains[0])
    found = {}
    for name, item in items.items():
        found[name] = signature(item) if inspect.isfunction(item) else None
        if not inspect.isclass(item):
            continue
        if issubclass(item, Exception):
            found |= {f"{name} is {base.__name__}": None for base in item.__mro__[1:-2]}
            continue
        if issubclass(item, Enum):
            found |= {f"{name}.{member.name}": member.value for member in item}
        else:
            found[name] = signature(item)
        ours = [base for base in item.__mro__ if base.__module__.startswith("pydsepi")]
        members = {key for base in ours for key in vars(base)}
        if dataclasses.is_dataclass(item):
            members |= {field.name for field in dataclasses.fields(item)}
        for key in sorted(members):
            if key in PROTOCOLS or not key.startswith("_"):
                member = getattr(item, key, None)
                is_method = inspect.isroutine(member) and key not in PROTOCOLS
                found.setdefault(f"{name}.{key}", signature(member) if is_method else None)
    return found


def flags(name):
    """The flags of a command, each of them also with each of its choices."""
    text = command(f"{name} --help")
    found = set(re.findall(r"^  (?:(-\w), )?(--[\w-]+)(?: \{(.*?)\})?", text, re.MULTILINE))
    return sorted(
        {flag for short, long, _ in found for flag in (short, long) if flag}
        | {f"{long}={word}" for _, long, words in found if words for word in words.split(",")}
    )


def leaves(value, path=""):
    """Each value in a nest of tables and lists, with the keys that lead to it."""
    if isinstance(value, dict) and value:
        for key, item in value.items():
            yield from leaves(item, f"{path}/{key}")
    elif isinstance(value, list | tuple) and value:
        for item in value:
            yield from leaves(item, path + "[]")
    else:
        yield path, value


def json_keys(line, folder):
    content = json.loads(command(line.replace("OUT", shlex.quote(str(folder))), "--json"))
    return sorted({path for path, _ in leaves(content)})


def described(model):
    tables = ("equations", "definitions", "parameters", "initial", "new_infections")
    return {key: dict(getattr(model, key)) for key in tables} | {
        "states": list(model.states),
        "infected": list(model.infected),
        "bounds": {state: repr(tuple(ends)) for state, ends in model.bounds.items()},
        "title": [model.name, model.source],
    }


def checksums(diagram):
    """One for each key of the diagram, so that a later version may add keys."""
    orbits = [orbit for branch in diagram.branches for orbit in branch.orbits]
    orbits += [point.orbit for point in diagram.points() if point.orbit is not None]
    content = {
        "diagram": diagram.to_dict(),
        "model": described(diagram.model),
        "settings": dict(diagram.settings),
        "versions": dict(diagram.versions),
        "orbits": [{"t": o.t.tolist()} | {s: o[s].tolist() for s in o.state} for o in orbits],
    }
    columns = defaultdict(list)
    for path, value in leaves(content):
        columns[path].append(value)
    return {path: zlib.crc32(json.dumps(values).encode()) for path, values in columns.items()}


def write(folder):
    folder.mkdir(parents=True)
    for name, line in DIAGRAMS.items():
        command(line, "--save", folder / name)
    models = [folder / f"{name}.{suffix}" for name in CONVERTED for suffix in ("toml", "ode")]
    for path in models:
        command("convert", path.stem, path)

    command(SWEEP, "--out", finished := folder / "finished-sweep")
    # What a kill leaves: two whole lines of the journal, a torn one, and no table.
    (half := folder / "half-finished-sweep").mkdir()
    shutil.copy(finished / "study.json", half)
    first, second, third, _ = (finished / "journal.txt").read_bytes().splitlines(keepends=True)
    (half / "journal.txt").write_bytes(first + second + third[:40])

    with tempfile.TemporaryDirectory() as scratch:
        record = {
            "interface": interface(),
            "flags": {name: flags(name) for name in ["", *(line.split()[0] for line in JSON)]},
            "json": {line: json_keys(line, scratch) for line in JSON},
            "diagrams": {name: checksums(ep.load_diagram(folder / name)) for name in DIAGRAMS},
            "models": {path.name: described(ep.load(path)) for path in models},
        }
    for name, table in record.items():
        rows = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="ascii")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
