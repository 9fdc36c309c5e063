"""What the scripts share: their options, their folders, and a clean end."""

import argparse
import shutil
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory


def at_least(least: int) -> Callable[[str], int]:
    def number(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"must be at least {least}")
        return int(text)

    return number


def program(text: str) -> Path:
    if (found := shutil.which(text)) is None:
        raise argparse.ArgumentTypeError(f"{text} is not a program")
    return Path(found).absolute()


def some_of(known: Sequence[str]) -> Callable[[str], list[str]]:
    def names(text: str) -> list[str]:
        chosen = text.split(",")
        for name in chosen:
            if name not in known:
                raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(known)}")
        return [name for name in known if name in chosen]

    return names


def options(description: str | None, *, needs_fieldgate: bool) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("--fieldgate", type=program, metavar="PATH", required=needs_fieldgate, help="the binary")
    add("--work", type=Path, help="keeps peers and loaded data (default: temporary)")
    add("--json", action="store_true", help="print JSON in place of the table")
    return parser


def add_baseline_option(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--baseline", type=program, metavar="PATH", help="a second binary, to compare with")


def add_race_options(parser: argparse.ArgumentParser, cases: Sequence[str]) -> None:
    add = parser.add_argument
    add("--only", type=some_of(cases), default=cases, metavar="CASE,…", help=", ".join(cases))
    add("--rounds", type=at_least(1), default=15, help="runs per server and case (default: 15)")
    add("--seconds", type=at_least(1), default=1, help="length of one run (default: 1)")
    add(
        "--warm-up",
        type=at_least(0),
        default=6,
        metavar="SECONDS",
        help="per case, for Node; other servers take a third; 0 is none (default: 6)",
    )


def progress(text: str) -> None:
    print(text, file=sys.stderr)


def temporary_folder(stack: ExitStack, parent: Path | None = None) -> Path:
    folder = Path(stack.enter_context(TemporaryDirectory(prefix="fieldgate-bench-", dir=parent)))
    folder.chmod(0o755)  # The user postgres has to pass through it.
    return folder


@contextmanager
def workplace(work: Path | None) -> Iterator[tuple[ExitStack, Path]]:
    """Gives a stack and a scratch folder inside `work`. Both are cleared on any end."""
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit("interrupted"))
    try:
        with ExitStack() as stack:
            work = (work or temporary_folder(stack)).resolve()
            work.mkdir(parents=True, exist_ok=True)
            yield stack, temporary_folder(stack, work)
    except OSError as error:
        sys.exit(str(error))
