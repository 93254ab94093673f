"""Parses the command line, runs one subcommand, and turns errors into exit statuses."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from .._core import VERSION, Error, InputError
from .._equilibria.isolation import NotIsolated
from . import check, convert, diagram, equilibria, models, portrait, r0, reproduce, sweep

COMMANDS = (reproduce, models, equilibria, r0, diagram, portrait, check, convert, sweep)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="pydsepi",
        description="Bifurcation analysis of epidemic models.",
        epilog="Exit status: 0 done, 1 a check or a computation failed, 2 bad input.",
    )
    top.add_argument("--version", action="version", version=f"pydsepi {VERSION}")
    subcommands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for module in COMMANDS:
        summary, _, examples = (module.__doc__ or "").partition("\n\n")
        command = subcommands.add_parser(
            module.__name__.rpartition(".")[2],
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.configure(command)
        command.add_argument("--json", action="store_true", help="print the result as JSON")
        command.set_defaults(run=module.run)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Greek names on an ASCII terminal
    options = parser().parse_args(arguments)
    warnings.formatwarning = lambda message, *_, **__: f"pydsepi: warning: {message}.\n"
    try:
        status: int = options.run(options)
        sys.stdout.flush()
    except Error as error:
        more = r0.r0_sentence(options) if isinstance(error, NotIsolated) else ""
        print(f"pydsepi: {error}{more}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("pydsepi: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
