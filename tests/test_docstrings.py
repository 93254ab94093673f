"""Every public name is documented, and every example runs as it is written."""

import doctest
import importlib
import inspect
from pathlib import Path

import pytest

import pydsepi as ep

PACKAGE = Path(ep.__file__).parent
EXAMPLES = [
    example
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
    for name in [".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)]
    for example in doctest.DocTestFinder().find(
        importlib.import_module(name.removesuffix(".__init__"))
    )
    if example.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
@pytest.mark.exact_inputs
def test_example(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # an example may save a file
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert runner.run(example).failed == 0


@pytest.mark.parametrize("name", [name for name in ep.__all__ if not name.startswith("_")])
def test_a_public_name_is_documented(name):
    item = getattr(ep, name)
    assert item.__doc__
    if inspect.isfunction(item):
        assert f"{item.__module__}.{item.__name__}" in [example.name for example in EXAMPLES]
        for parameter in inspect.signature(item).parameters:
            assert parameter in item.__doc__
