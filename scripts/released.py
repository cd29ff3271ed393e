"""The released commit, taken from this repository's history, as a baseline for benchmark.py."""

import atexit
import compileall
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

COMMIT = "64ede1c"
SCRIPTS = Path(__file__).resolve().parent

_CALL = """
import importlib, pickle, sys
module, name, arguments = pickle.load(sys.stdin.buffer)
pickle.dump(getattr(importlib.import_module(module), name)(*arguments), sys.stdout.buffer)
"""


@cache
def folder(commit: str = COMMIT) -> str:
    """A temporary folder with the released package, compiled as an installed one is."""
    place = tempfile.TemporaryDirectory()
    atexit.register(place.cleanup)
    command = ["git", "archive", commit, "loopgraph"]
    archive = subprocess.run(command, cwd=SCRIPTS.parent, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"the baseline needs a clone with commit {commit}: {archive.stderr.decode()}")
    subprocess.run(["tar", "-x", "-C", place.name], input=archive.stdout, check=True)
    compileall.compile_dir(place.name, quiet=1)
    return place.name


def call(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function of these scripts in a new process, in which loopgraph is the released one."""
    module = Path(function.__code__.co_filename).stem
    done = subprocess.run(
        # Through a shell, or the child would inherit this process's record of peak memory.
        ["sh", "-c", '"$@" || exit', "sh", sys.executable, "-c", _CALL],
        input=pickle.dumps((module, function.__name__, arguments)),
        cwd=folder(),
        env={**os.environ, "PYTHONPATH": os.pathsep.join([folder(), str(SCRIPTS)])},
        stdout=subprocess.PIPE,
        check=True,
    )
    return pickle.loads(done.stdout)
