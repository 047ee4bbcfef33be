"""Records what a release does with the frozen inputs, as tests/release/records/NAME/.

python -m tests.release.record /path/to/the/release/.venv/bin/python NAME

That Python must have the release installed with its extra `all`.
"""

import argparse
import gc
import json
import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.release import observe


def write(folder):
    """Runs in the release's Python."""
    folder.mkdir(parents=True, exist_ok=True)
    gc.set_threshold(100_000)
    programs = observe.frozen_programs()
    tables = {
        "programs": {name: observe.program(case)["vm"] for name, case in programs.items()},
        "commands": observe.commands(),
        "flags": observe.flags(),
        "api": observe.api(),
        "pickles": observe.pickles(),
    }
    for table, rows in tables.items():
        lines = [json.dumps(row, separators=(",", ":")) + "\n" for row in rows.items()]
        (folder / f"{table}.jsonl").write_text("".join(lines), "utf-8")
    with observe.among_the_files():
        headers = observe.build_libraries()
        (folder / "caller.txt").write_text(observe.caller_output(headers), "utf-8")
    for name, text in headers.items():
        (folder / f"{name}.h").write_text(text, "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("python", help="the Python in which the release is installed")
    parser.add_argument("name", help="the release's version or commit")
    options = parser.parse_args()
    folder = observe.HERE / "records" / options.name
    script = "import pathlib, sys, tests.release.record as r; r.write(pathlib.Path(sys.argv[1]))"
    # From here the release's Python finds these tests, but not the lfpl that lies beside them.
    with TemporaryDirectory() as away:
        Path(away, "tests").symlink_to(observe.HERE.parent)
        env = os.environ | {"PYTHONPATH": away, "XDG_CACHE_HOME": away}
        command = [os.path.abspath(options.python), "-B", "-c", script, folder]
        return subprocess.run(command, cwd=away, env=env).returncode


if __name__ == "__main__":
    raise SystemExit(main())
