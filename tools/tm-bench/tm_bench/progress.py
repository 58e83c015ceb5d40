"""A progress bar on a terminal; elsewhere, a line for each tenth."""

import shutil
import sys
import time

BAR_WIDTH = 20


class Progress:
    def __init__(self, done: int, total: int) -> None:
        self._first = self._done = done
        self._total = total
        self._start = time.monotonic()
        self._tenth = -1
        self._terminal = sys.stderr.isatty()

    def _bar(self) -> str:
        filled = BAR_WIDTH * self._done // self._total
        bar = f"[{'#' * filled:.<{BAR_WIDTH}}] {self._done}/{self._total}"
        if self._done == self._first:
            return bar
        pace = (time.monotonic() - self._start) / (self._done - self._first)
        minutes, seconds = divmod(round(pace * (self._total - self._done)), 60)
        return f"{bar}, {minutes}:{seconds:02} left"

    def show(self, label: str) -> None:
        if self._terminal:
            self.clear()
            line = f"{self._bar()}  {label}"[:shutil.get_terminal_size().columns - 1]
            print(line, end="", file=sys.stderr, flush=True)
        elif 10 * self._done // self._total > self._tenth:
            self._tenth = 10 * self._done // self._total
            print(self._bar(), file=sys.stderr)

    def advance(self) -> None:
        self._done += 1

    def clear(self) -> None:
        if self._terminal:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
