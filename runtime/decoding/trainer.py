"""Running a job in a process of its own, so that it holds up nothing and its memory is returned."""

import logging
import os
import pickle
import subprocess
import sys
import threading

from facespell.runtime.decoding.jobs import Job, Trained, attempt

_NICENESS = 19
_TIME_LIMIT_S = 900
_FAILED = Trained(None, False, "Training failed; try again, and restart the speller if it recurs.")

_log = logging.getLogger(__name__)


class Trainer:
    """One job at a time. Only `close` blocks."""

    def __init__(self) -> None:
        self._run: _Run | None = None
        self._cancelled: list[_Run] = []

    @property
    def busy(self) -> bool:
        """From `submit` until `poll` has given the result."""
        return self._run is not None

    def submit(self, job: Job) -> None:
        """Start `job`, in place of any that is running."""
        self.cancel()
        self._run = _Run(job)
        self._run.start()

    def poll(self) -> Trained | None:
        if self._run is None or self._run.is_alive():
            return None
        result, self._run = self._run.result, None
        return result

    def cancel(self) -> None:
        if self._run:
            self._run.cancel()
            self._cancelled = [run for run in (*self._cancelled, self._run) if run.is_alive()]
            self._run = None

    def close(self) -> None:
        self.cancel()
        for run in self._cancelled:
            run.join()


class _Run(threading.Thread):
    """Feeds one process and waits for it. Pickles pass only over this private pair of pipes."""

    def __init__(self, job: Job) -> None:
        super().__init__(name="trainer", daemon=True)
        self.result = _FAILED
        self._job = job
        self._process: subprocess.Popen[bytes] | None = None
        self._cancelled = False

    def cancel(self) -> None:
        self._cancelled = True
        if self._process:
            self._process.kill()

    def run(self) -> None:
        try:
            self._exchange()
        except (OSError, subprocess.SubprocessError) as error:
            if not self._cancelled:
                _log.error("Training failed: %s", error)

    def _exchange(self) -> None:
        with subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # Ctrl-C is for the speller, which then ends this
        ) as process:
            self._process = process
            try:
                if self._cancelled:
                    return
                os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
                assert process.stdin
                pickle.dump(self._job, process.stdin)  # each write lets the display's thread run
                reply, _ = process.communicate(timeout=_TIME_LIMIT_S)
            finally:
                process.kill()
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, __name__)
        self.result = pickle.loads(reply)


if __name__ == "__main__":
    pickle.dump(attempt(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
