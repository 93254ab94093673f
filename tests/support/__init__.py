"""What several test files share. pytest's `pythonpath` makes it importable as `support`."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
MODELS = DATA / "models"
