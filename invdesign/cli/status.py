"""The exit statuses that scripts rely on."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    BAD_INPUT = 2
    GOALS_MISSED = 3
    INTERRUPTED = 130
