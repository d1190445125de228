"""Runs commands that may fail or hang, and records each in one log and one JSON file."""

import contextlib
import json
import os
import shlex
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

Command = Sequence[str | Path]

MOST_LOGGED_BYTES = 200_000
# A process that is stuck in the driver may outlive even SIGKILL.
SECONDS_TO_DIE = 3


@dataclass
class Step:
    name: str
    # "ok", "failed", "hung" or "skipped".
    outcome: str
    detail: str = ""
    seconds: float | None = None
    peak_host_bytes: int | None = None
    figures: dict[str, Any] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return self.outcome == "ok"


def wait_for(process: int, seconds: float) -> tuple[int, int] | None:
    """Its exit status and peak memory, if it ends in time."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        ended, status, usage = os.wait4(process, os.WNOHANG)
        if ended:
            return os.waitstatus_to_exitcode(status), usage.ru_maxrss * 1024
        time.sleep(0.001)
    return None


def json_objects_in(text: str) -> dict[str, Any]:
    """All the objects that begin a line, merged."""
    figures: dict[str, Any] = {}
    for at in (i for i in range(len(text)) if text[i] == "{" and text[i - 1 : i] in ("", "\n")):
        with contextlib.suppress(ValueError):
            figures |= json.JSONDecoder().raw_decode(text, at)[0]
    return figures


class Record:
    """A phase that is run again replaces its earlier results, and the other phases keep theirs."""

    def __init__(self, folder: Path, work: Path, is_rehearsal: bool) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.work = work
        self.json_path = folder / "on-card.json"
        self.log_path = folder / "on-card.log"
        earlier = json.loads(self.json_path.read_text()) if self.json_path.exists() else {}
        if earlier.get("rehearsal", is_rehearsal) != is_rehearsal:
            raise SystemExit(f"{folder}: it would mix a rehearsal with a real run; name another")
        self.results = {"rehearsal": is_rehearsal, "phases": earlier.get("phases", {})}
        self.steps: list[Step] = []
        self.output = ""
        self.phase = ""
        self.deadline = 0.0

    def begin(self, phase: str, seconds: float) -> None:
        self.phase, self.steps, self.deadline = phase, [], time.monotonic() + seconds
        self.log(f"\n===== {phase}, {time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime())}")

    def log(self, text: str) -> None:
        with self.log_path.open("a") as file:
            print(text, file=file)

    def save(self) -> None:
        self.results["phases"][self.phase] = [asdict(step) for step in self.steps]
        draft = self.json_path.with_suffix(".draft")
        draft.write_text(json.dumps(self.results, indent=1) + "\n")
        draft.replace(self.json_path)

    def add(self, step: Step) -> Step:
        seconds = "" if step.seconds is None else f" ({step.seconds:.2f} s)"
        line = f"{step.outcome:8}{self.phase}: {step.name}{seconds}  {step.detail}".rstrip()
        print(line, flush=True)
        self.log(line)
        self.steps.append(step)
        self.save()
        return step

    def run(self, name: str, command: Command, limit: float = 60) -> Step:
        """What it printed is then in `output`, and any JSON in that is among its figures."""
        self.output = ""
        limit = min(limit, self.deadline - time.monotonic())
        if limit < 1:
            return self.add(Step(name, "skipped", "the phase's time is up"))
        self.log(f"\n$ {shlex.join(map(str, command))}")
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            try:
                process = subprocess.Popen(
                    command,
                    cwd=self.work,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,
                )
            # A missing program gives the second if a folder on PATH cannot be searched.
            except (FileNotFoundError, PermissionError):
                return self.add(Step(name, "skipped", f"there is no {Path(command[0]).name}"))
            try:
                ended = wait_for(process.pid, limit)
                seconds = time.perf_counter() - start
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            if ended is None:
                wait_for(process.pid, SECONDS_TO_DIE)
            output.seek(max(output.tell() - MOST_LOGGED_BYTES, 0))
            self.output = output.read().decode(errors="replace")
        self.log(self.output.rstrip())
        step = Step(name, "hung", "it was stopped", seconds, None, json_objects_in(self.output))
        if ended is not None:
            status, step.peak_host_bytes = ended
            last_line = self.output.strip().rpartition("\n")[2][:300]
            step.outcome = "failed" if status else "ok"
            step.detail = f"status {status}: {last_line}" if status else ""
        return self.add(step)
