"""Runs this reproduction as a script, with the options of `pydsepi reproduce`."""

import sys

from pydsepi.reproductions.command import main

sys.exit(main(["cui2017", *sys.argv[1:]]))
