"""Actions that are taken later, under `LOCK`, unless they are cancelled first."""

import threading
from collections.abc import Callable

from workbench.widgets.base.threads import Workers, post

Action = Callable[[], None]


class Timers:
    def __init__(self, workers: Workers) -> None:
        self._workers, self._stops = workers, dict[Action, threading.Event]()

    def after(self, delay_s: float, action: Action) -> None:
        """An action that is already awaited keeps its earlier time."""

        def fire(stop: threading.Event) -> None:
            if not stop.is_set():
                del self._stops[action]
                action()

        def sleep(stop: threading.Event) -> None:
            if not stop.wait(max(delay_s, 0)):
                post(fire, stop)

        if action not in self._stops:
            self._stops[action] = self._workers.start(sleep)

    def cancel(self, *actions: Action) -> None:
        for action in actions:
            if stop := self._stops.pop(action, None):
                stop.set()
