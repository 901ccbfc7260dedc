"""A progress bar for the terminal and for notebooks."""

import logging
import sys
import time
import warnings
from typing import Any

from workbench.runtime.job import Progress

_LINE_INTERVAL_S = 30.0


class ProgressBar:
    """A bar that appears if the work takes a while: in a terminal or notebook, or if forced."""

    def __init__(self, forced: bool) -> None:
        self._shown = sys.stderr is not None and (  # pythonw.exe has no streams
            forced or "ipykernel" in sys.modules or sys.stderr.isatty()
        )
        self._bar: Any = None
        self._label = ""
        self._next_line_s = time.monotonic() + _LINE_INTERVAL_S

    def __call__(self, progress: Progress) -> None:
        if not self._shown:
            self._log(progress)
            return
        if progress.label != self._label:
            self.close()
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            self._label = progress.label
            self._bar = tqdm(desc=progress.label, total=progress.total, leave=False, delay=0.3)
        self._bar.total = progress.total
        self._bar.update(progress.done - self._bar.n)

    def _log(self, progress: Progress) -> None:
        """With no bar, a line now and then, which the command line prints."""
        if time.monotonic() > self._next_line_s:
            self._next_line_s = time.monotonic() + _LINE_INTERVAL_S
            logging.getLogger("workbench").info("%s: %d of %d", *progress[:3])

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
