"""Crews as SimPy resources."""

from typing import Any

import simpy
from simpy.resources.resource import Request


class CrewResource(simpy.Resource):
    """A resource that grants a request only when it is told to.

    The stock resources grant at once, so a poor request would beat a better one made later in
    the same instant, and a pre-empted request would lose its place.
    """

    def __init__(self, env: simpy.Environment, size: int) -> None:
        super().__init__(env, size)
        self.visits = 0
        #: Repairers who have left a job in this instant.
        self._just_freed = 0
        self._chosen: Request | None = None

    def grant(self, request: Request) -> None:
        self._chosen = request
        self._trigger_put(None)
        if self._just_freed:
            self._just_freed -= 1
        else:
            self.visits += 1

    def end_instant(self) -> None:
        self._just_freed = 0

    def _do_put(self, event: Request) -> Any:
        if event is self._chosen:
            super()._do_put(event)
        return True  # Go on through the queue.

    def _do_get(self, event: Any) -> None:
        self._just_freed += event.request in self.users
        super()._do_get(event)
