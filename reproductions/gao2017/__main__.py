"""Runs this reproduction as a script, with the options of `pydsepi reproduce`."""

import sys

from pydsepi.reproductions.command import main

sys.exit(main(["gao2017", *sys.argv[1:]]))
