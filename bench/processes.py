"""Runs programs. Those that stay are started on a stack, and closing the stack stops them all."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HOST = "127.0.0.1"


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mib: float


def run(*command: object, **options: Any) -> str:
    arguments = list(map(str, command))
    result = subprocess.run(arguments, capture_output=True, text=True, check=False, **options)
    if result.returncode != 0:
        sys.exit(f"failed: {' '.join(arguments)}\n{result.stderr}")
    return str(result.stdout)


def cost_of(*command: object) -> Cost:
    """The peak is never below this script's own size, which a child inherits until it starts."""
    arguments = list(map(str, command))
    began = time.monotonic()
    with subprocess.Popen(arguments, stdout=sys.stderr) as process:
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except BaseException:
            process.kill()
            raise
    if status != 0:
        sys.exit(f"failed: {' '.join(arguments)}")
    return Cost(time.monotonic() - began, usage.ru_maxrss / 1024)


def memory_mib(group: int) -> float:
    """Resident memory of a whole process group, with shared pages divided up (PSS)."""
    kib = 0
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if os.getpgid(int(process.name)) == group:
                text = (process / "smaps_rollup").read_text()
                kib += sum(map(int, re.findall(r"^Pss: +(\d+)", text, re.MULTILINE)))
    return kib / 1024


def free_port() -> int:
    with socket.create_server((HOST, 0)) as listener:
        return int(listener.getsockname()[1])


def start(
    stack: ExitStack, command: list[object], ready: Callable[[], bool], **options: Any
) -> int:
    arguments = list(map(str, command))
    process = subprocess.Popen(arguments, stdout=sys.stderr, start_new_session=True, **options)
    stack.callback(stop, process)
    deadline = time.monotonic() + 60
    while not ready():
        if process.poll() is not None or time.monotonic() > deadline:
            sys.exit(f"did not start: {' '.join(arguments)}")
        time.sleep(0.1)
    return process.pid


def stop(process: subprocess.Popen[bytes]) -> None:
    for sent in (signal.SIGINT, signal.SIGKILL):
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, sent)
            process.wait(timeout=15)
