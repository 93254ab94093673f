"""Importing PyDSTool disturbs nothing else, and each workaround is needed."""

import importlib
import json

import pytest

from pydsepi._engines import legacy

UNTOUCHED = """
import builtins, sys, warnings
import numpy, scipy, scipy.linalg, scipy.optimize, scipy.special
import pydsepi as ep

modules = (builtins, numpy, numpy.linalg, scipy, scipy.linalg, scipy.optimize, scipy.special)

def snapshot():
    names = {
        (module.__name__, name): id(value)
        for module in modules
        for name, value in vars(module).items()
        if not isinstance(value, type(sys)) and name != "__warningregistry__"
    }
    entries = [sys.modules[module.__name__] for module in modules]
    return names, entries, numpy.geterr(), numpy.get_printoptions(), list(warnings.filters)

ep.equilibria(ep.load("hu2011"))
before = snapshot()
ep.diagram(ep.load("hu2011"), {"A": (0.05, 0.2)}, cycles=False, engine="pycont")
# PyCont has a message of its own for a curve that stalls, and for one that closes.
for rate, stop in [("k - sqrt(1 - I)", "stalled"), ("1 - (I - 2)^2 - k^2", "closed")]:
    model = ep.Model({"I": rate}, {"k": 0.5})
    assert stop in ep.diagram(model, {"k": (-2, 2)}, cycles=False, engine="pycont").branches[0].stop
assert "PyDSTool" in sys.modules
assert snapshot() == before
assert not {"parser", "symbol", "numpy.distutils", "matplotlib"} & set(sys.modules)
"""

# Imports PyDSTool afresh without each workaround in turn, and notes what goes wrong.
WITHOUT = """
import contextlib, io, json, sys
from unittest.mock import patch
import pydsepi as ep
from pydsepi._engines import codegen, legacy

model = ep.load("hu2011")

def attempt(unwanted=None):
    for name in [name for name in sys.modules if name.startswith("PyDSTool")]:
        del sys.modules[name]
    sys.modules.pop("pydsepi._engines.pycont", None)
    before = set(sys.modules)
    try:
        with contextlib.redirect_stdout(io.StringIO()) as output:
            codegen.source(model._program)
            ep.diagram(model, {"A": (0.05, 0.2)}, cycles=False, engine="pycont")
    except Exception as error:
        return repr(error)
    return f"imports {unwanted}" if unwanted in set(sys.modules) - before else output.getvalue()

faults = {"nothing": attempt()}
for module, names in legacy._RENAMED.items():
    for name in list(names):
        with patch.dict(names):
            del names[name]
            faults[f"{module}.{name}"] = attempt()
for name in legacy._ABSENT:
    with patch.object(legacy, "_ABSENT", tuple(set(legacy._ABSENT) - {name})):
        faults[name] = attempt(name)
print(json.dumps(faults))
"""


def test_other_modules_stay_as_they_were_and_nothing_is_printed(python):
    assert python(UNTOUCHED, PYTHONWARNINGS="error") == ""


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
@pytest.mark.slow
def test_each_workaround_is_needed(python):
    faults = json.loads(python(WITHOUT))
    assert faults.pop("nothing") == ""
    not_yet_removed = {
        f"{module}.{name}"
        for module, names in legacy._RENAMED.items()
        for name in names
        if hasattr(importlib.import_module(module), name)
    }
    assert {name for name, fault in faults.items() if not fault} <= not_yet_removed
