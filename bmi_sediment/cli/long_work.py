"""What the analyses share as commands: a place for their results, their progress, and a way to go on."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from rich.status import Status
from rich.text import Text

from bmi_sediment.cli.app import messages, shown
from bmi_sediment.errors import InputError
from bmi_sediment.io.paths import require_writable

_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 60.0  # s between the lines of a log; each pause is twice the last


class LongWork:
    """Checks before the work that its files can be written, so that none of it is lost."""

    def __init__(
        self, files: Sequence[Path], inputs: Sequence[Path], holding: str, overwrite: bool, resume: bool
    ) -> None:
        """`holding` says what the `inputs` hold."""
        self.checkpoint = files[0].with_name(f"{files[0].name}.checkpoint")
        for path in {each.resolve() for each in files} & {each.resolve() for each in inputs}:
            raise InputError(f"{shown(path)} holds the {holding}; choose another name with --out")
        # A stop may have come between the writing of two results.
        self.overwrite = overwrite or (resume and self.checkpoint.is_file())
        require_writable(files, self.overwrite)

    @contextmanager
    def watched(self) -> Iterator[None]:
        """For the work and the writing of its results. Only then does the checkpoint go."""
        log, is_resumed = logging.getLogger("bmi_sediment.progress"), self.checkpoint.is_file()
        if is_resumed:
            messages.print(
                f"Going on from {shown(self.checkpoint)}; the runs that it holds are not repeated."
            )
        with messages.status("Starting (a network's first run compiles it)") as status:
            log.setLevel(logging.DEBUG)
            log.addHandler(handler := _Progress(status))
            try:
                yield
            except (KeyboardInterrupt, OSError):
                if self.checkpoint.is_file():
                    messages.print("Stopped. The same command with --resume goes on.")
                raise
            finally:
                log.removeHandler(handler)
                log.setLevel(logging.NOTSET)
        self.checkpoint.unlink(missing_ok=True)


class _Progress(logging.Handler):
    """A terminal shows the latest news. A log file gets each stage, and ever fewer lines within it."""

    def __init__(self, status: Status) -> None:
        super().__init__()
        self._status, self._stage = status, ""
        self._began = self._printed = time.monotonic()
        self._pause = _FIRST_PAUSE

    def emit(self, record: logging.LogRecord) -> None:
        now, line = time.monotonic(), record.getMessage()
        if is_stage := record.levelno >= logging.INFO:
            self._stage = line
        else:
            line = f"{self._stage}: {line}"
        if messages.is_terminal:
            self._status.update(Text(line))
        elif is_stage or now - self._printed >= self._pause:
            messages.print(f"[{timedelta(seconds=round(now - self._began))}] {line}")
            self._printed, self._pause = (
                now,
                self._pause if is_stage else min(2 * self._pause, _LONGEST_PAUSE),
            )
