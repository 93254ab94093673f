"""Tables and progress: the user's text stays text, and nothing is cut."""

import io
import sys
import time

from pydsepi._cli.output import print_table, shown_progress, warn


def test_a_table_is_plain_and_whole_on_any_width(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "10")
    monkeypatch.setenv("FORCE_COLOR", "1")
    long = "word " * 50 + "end"
    print_table(["[b]x", "note"], [(1 / 3, "[red]:smile:\x1b[2J"), (None, long)])
    assert capsys.readouterr().out.splitlines() == [
        "[b]x          note",
        "------------  " + "-" * 40,
        "0.3333333333  [red]:smile: [2J",
        "undefined     " + long,
    ]


def test_a_warning_is_one_sentence_without_control_characters(capsys):
    warn("a\x1b[2Jb.")
    assert capsys.readouterr().err == "pydsepi: warning: a [2Jb.\n"


def test_progress_on_a_terminal_is_text_and_is_erased(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    with shown_progress() as progress:
        progress("[red]:smile:\a")
        deadline = time.monotonic() + 30
        while "smile" not in terminal.getvalue() and time.monotonic() < deadline:
            time.sleep(0.05)
    shown = terminal.getvalue()
    assert " s] [red]:smile:" in shown and "\a" not in shown and shown.endswith("\x1b[2K")


def test_json_needs_neither_rich_nor_the_writer_of_toml(python):
    code = "import sys, pydsepi._cli.main as m; m.main(['models', '--json']); print(*sys.modules)"
    assert not {"rich", "tomli_w"} & set(python(code).split())
