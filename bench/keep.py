"""What `--work` keeps between runs. A run works on copies, so what is kept never changes."""

import hashlib
import shutil
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).resolve().parent
RECIPES = sorted([*HERE.glob("*.py"), *HERE.glob("notes/*"), HERE / "peers/tables.sql"])


def kept(scratch: Path, name: str, make: Callable[[Path], object], *programs: Path) -> Path:
    """The folder that `make` fills. It is made anew once the benchmark or a program differs."""
    digest = hashlib.sha256()
    for file in (*RECIPES, *programs):
        digest.update(file.read_bytes())
    folder = scratch.parent / "kept" / name / digest.hexdigest()[:16]
    if not folder.exists():
        shutil.rmtree(folder.parent, ignore_errors=True)
        unfinished = scratch / "unfinished"
        unfinished.mkdir()
        make(unfinished)
        folder.parent.mkdir(parents=True)
        unfinished.rename(folder)
    return folder
