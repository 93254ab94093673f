"""How a computation says what it is doing, and what it could not do."""

from collections.abc import Callable, Iterable

Progress = Callable[[str], None]


def quiet(message: str) -> None:
    """Progress that is shown nowhere."""


class Warnings(list[str]):
    """What is incomplete or uncertain in a result, each message once."""

    def add(self, *messages: str) -> None:
        self.extend(message for message in dict.fromkeys(messages) if message not in self)

    def add_from(self, where: str, messages: Iterable[str]) -> None:
        self.add(*(where + message for message in messages))
