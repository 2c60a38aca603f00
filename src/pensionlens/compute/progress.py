"""How long work tells its caller where it has got to."""

from collections.abc import Callable

Progress = Callable[[int, int, str], None]  # Work done, work in all, and what is under way.
