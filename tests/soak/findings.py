"""What the judge says of a diagram."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Findings:
    faults: dict = field(default_factory=dict)  # the first complaint of each kind
    tally: Counter = field(default_factory=Counter)  # what was checked, and what was undecided

    def complain(self, kind, text):
        self.faults.setdefault(kind, text)
