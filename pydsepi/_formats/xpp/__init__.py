"""XPPAUT's `.ode` files. Where its manual is unclear, we do what version 6.11 does."""

from .reader import read
from .writer import write

__all__ = ["read", "write"]
