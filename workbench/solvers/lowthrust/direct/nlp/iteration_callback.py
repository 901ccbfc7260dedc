"""The callback that decides, after each of IPOPT's iterations, whether to go on."""

import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import casadi as ca
import numpy as np

from workbench.errors import Stopped

# Multipliers grow without bound far from any feasible point. The linear systems are then nearly
# singular, and an iteration takes tens of times as long.
_DIVERGED_MULTIPLIER = 1e8


class IterationCallback(ca.Callback):
    """Ends a solve that has diverged, or that the user has stopped."""

    def __init__(self, constraints: int, check_stop: Callable[[], None]) -> None:
        super().__init__()
        self._constraints, self._check_stop = constraints, check_stop
        self._interrupted = False
        self.construct("watch", {})

    @contextmanager
    def listening(self) -> Iterator[None]:
        """CasADi would swallow Ctrl-C and `Stopped`, so both are raised once it has returned."""
        on_main = threading.current_thread() is threading.main_thread()
        previous_handler = signal.getsignal(signal.SIGINT) if on_main else None
        if callable(previous_handler):
            signal.signal(signal.SIGINT, self._note_interrupt)
        try:
            yield
        finally:
            if callable(previous_handler):
                signal.signal(signal.SIGINT, previous_handler)
        if self._interrupted:
            signal.raise_signal(signal.SIGINT)
        self._check_stop()

    def _note_interrupt(self, *_signal: object) -> None:
        self._interrupted = True

    def get_n_in(self) -> int:
        return ca.nlpsol_n_out()

    def get_sparsity_in(self, index: int) -> Any:
        is_wanted = ca.nlpsol_out(index) == "lam_g"
        return ca.Sparsity.dense(self._constraints) if is_wanted else ca.Sparsity(0, 0)

    def eval(self, iterate: Sequence[Any]) -> list[int]:
        try:
            self._check_stop()
        except Stopped:
            return [1]
        multipliers = iterate[ca.nlpsol_out().index("lam_g")]
        return [int(self._interrupted or np.abs(multipliers.full()).max() > _DIVERGED_MULTIPLIER)]
