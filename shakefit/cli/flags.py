"""Show the Python parameters that a message names as the command's flags."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from shakefit.cli.groups import command_line

_PARAMETER = re.compile(r"`([a-z][a-z0-9_]*)(?:=([^`]+))?`")
# What a parameter's name may add to its flag's: a plural, or a unit.
_ENDING = r"(e?s)?(-(s|yr|km|hz|m|bar))?"


def with_flags(message: str, words: Sequence[str]) -> str:
    """The message for the command line `words`: `spacing_m` becomes --spacing-m."""
    if not _PARAMETER.search(message):
        return message
    root = command = command_line()
    for word in words:
        command = getattr(command, "commands", {}).get(word, command)
    own, every = list(_flags(command)), list(_flags(root))

    def shown(match: re.Match[str]) -> str:
        name, value = match.groups()
        wanted = f"--{'no-' * (value == 'False')}{name.replace('_', '-')}"
        shorter = [flag for flag in own if re.fullmatch(re.escape(flag) + _ENDING, wanted)]
        # Advice may name the flag of another command.
        flag = max(shorter, key=len, default=wanted if wanted in every else None)
        if flag is None:
            return match[0]
        return flag if value in (None, "True", "False") else f"{flag} " + value.strip("'\"")

    return _PARAMETER.sub(shown, message)


def _flags(command: Any) -> Iterator[str]:
    for parameter in command.params:
        yield from (*parameter.opts, *parameter.secondary_opts)
    for inner in getattr(command, "commands", {}).values():
        yield from _flags(inner)
