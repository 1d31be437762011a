"""The command line. `cargo xtask footprint` calls it before it builds the images, and after."""

import argparse
import sys
from pathlib import Path

from . import guard, profile, report, targets
from .emulator import JobError
from .figures import Figures, checked_run
from .image import Image
from .jobs import JOBS, Job


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="cargo xtask footprint")
    parser.add_argument("jobs", nargs="*", metavar="JOB")
    mode = parser.add_mutually_exclusive_group()
    for flag in ("--guard", "--bless", "--profile"):
        mode.add_argument(flag, action="store_true")
    parser.add_argument("--plan", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("--images", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--compiler", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for name in arguments.jobs:
        if name not in JOBS:
            parser.error(f"there is no job {name}. The jobs: {', '.join(JOBS)}")
    if arguments.bless and arguments.jobs:
        parser.error("--bless records all jobs")
    if arguments.profile and not arguments.jobs:
        parser.error("--profile needs a job")
    return arguments


def _selected(names: list[str]) -> list[Job]:
    wanted = {"empty", *names}.union(*map(targets.compared_with, names))
    return [job for job in JOBS.values() if not names or job.name in wanted]


def main() -> int:
    """Returns the exit status."""
    arguments = _arguments()
    jobs = _selected(arguments.jobs)
    if arguments.plan:
        for job in jobs:
            print(job.name, job.binary, job.feature)
        return 0

    runs = {}
    for job in jobs:
        image = Image.load(arguments.images / f"{job.name}.elf")
        try:
            runs[job.name] = image, checked_run(job, image)
        except JobError as error:
            sys.exit(f"{job.name}: {error}")
    whole = {name: Figures.of(*run) for name, run in runs.items()}
    empty = whole.pop("empty")
    measured = {name: figures.over(empty) for name, figures in whole.items()}
    judge = targets.Judge(measured)
    verdicts = [*judge.sizes(), *judge.promises()]
    if arguments.bless:
        guard.bless(measured, arguments.compiler)
        report.write_page(measured, verdicts, arguments.compiler)
    if arguments.guard or arguments.bless:
        verdicts = [*judge.promises(), *guard.compare(measured, arguments.compiler)]
    report.show(measured, verdicts, arguments.compiler)

    if arguments.profile:
        for name in arguments.jobs:
            profile.show(*runs[name])
        return 0
    return 0 if all(met for met, _ in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
