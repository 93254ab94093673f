"""What is written as TOML is read back as it was."""

import math

import pydsepi as ep
from pydsepi._formats import toml


def test_odd_characters_survive(tmp_path):
    title = "".join(map(chr, range(0xA1))) + "\u2028\u2029\ufeff 🦠 \"\"\" ''' \\n\n```\n"
    model = ep.Model(
        {"I": "β*I*(1 - I)\n\t- I/3"},
        {"β": 1e-300},
        bounds={"I": (-math.inf, 1)},
        initial={"I": "β"},
        infected=["I"],
        name=title,
    )
    (path := tmp_path / "odd.toml").write_bytes(toml.write(model).encode())
    assert ep.load(path) == model
