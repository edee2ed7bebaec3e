"""The flags that every simulating command has, declared once."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from simrel.cli import options

MEASURES = {"only": options.Only, "horizon": options.Horizon, "times": options.Times}
EFFORT = {
    "engine": options.Engine,
    "seed": options.Seed,
    "precision": options.Precision,
    "confidence": options.Confidence,
    "replications": options.Replications,
    "max_events": options.MaxEvents,
    "threads": options.Threads,
    "cluster": options.Cluster,
}

Command = Callable[..., None]


def taking(flags: dict[str, Any]) -> Callable[[Command], Command]:
    """Give a command these flags. It gets those that are given as `**asked`."""

    def decorate(command: Command) -> Command:
        *own, rest = inspect.signature(command).parameters.values()
        added = [
            inspect.Parameter(name, rest.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in flags.items()
        ]

        @functools.wraps(command)
        def call(**given: Any) -> None:
            asked = options.values(**{name: given.pop(name) for name in flags})
            command(**given, **asked)

        call.__annotations__ = {each.name: each.annotation for each in (*own, *added)}
        vars(call)["__signature__"] = inspect.Signature([*own, *added])
        return call

    return decorate
