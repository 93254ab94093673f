"""Runs this reproduction as a script, with the options of `pydsepi reproduce`."""

import sys

from pydsepi.reproductions.command import main

sys.exit(main(["wang_ruan2004", *sys.argv[1:]]))
