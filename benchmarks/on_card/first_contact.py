"""Tests and times a card, and writes on-card.log and on-card.json. Its phases, in order:"""

import argparse
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from phases import BENCHMARKS, PHASES, FirstContact
from steps import Record, Step

PHASE_SECONDS = 450


def usual_archive() -> Path:
    """The one that holds this script, or else the checkout's."""
    is_inside = BENCHMARKS.parts[-3:-1] == ("share", "morphogen")
    return BENCHMARKS.parents[2] if is_inside else BENCHMARKS.parent / "build/archive/morphogen"


def main() -> int:
    phases = {phase.__name__: phase for phase in PHASES}
    listing = "".join(f"\n  {name:11}{phase.__doc__}" for name, phase in phases.items())
    parser = argparse.ArgumentParser(
        "on-card", description=__doc__ + listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("phases", nargs="*", metavar="PHASE", help="all of them by default")
    parser.add_argument("--out", type=Path, default=Path(), help="the folder for the two files")
    parser.add_argument("--archive", type=Path, default=usual_archive(), help="unpacked")
    parser.add_argument("--seconds", type=float, default=PHASE_SECONDS, help="for each phase")
    parser.add_argument("--rehearse", action="store_true", help="at tiny sizes, for the emulator")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.phases if name not in phases]:
        parser.error(f"there is no phase '{unknown[0]}'; take any of {', '.join(phases)}")
    if not (arguments.archive / "bin" / "morphogen").exists():
        parser.error(f"{arguments.archive} holds no bin/morphogen; run scripts/archive")
    # An exception, unlike the signal, stops the step that is running.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))

    outcomes: list[str] = []
    with tempfile.TemporaryDirectory(prefix="on-card-") as work:
        record = Record(arguments.out, Path(work), arguments.rehearse)
        contact = FirstContact(record, arguments.archive.resolve(), arguments.rehearse)
        for name in arguments.phases or phases:
            record.begin(name, arguments.seconds)
            try:
                phases[name](contact)
            except Exception as error:
                record.log(traceback.format_exc())
                record.add(Step("on-card itself", "failed", repr(error)))
            record.save()
            outcomes += [step.outcome for step in record.steps]
    print(", ".join(f"{outcomes.count(one)} {one}" for one in ("ok", "failed", "hung", "skipped")))
    return 1 if {"failed", "hung"} & set(outcomes) else 0


if __name__ == "__main__":
    sys.exit(main())
