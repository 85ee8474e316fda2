"""Runs every command and every snippet of the README, with this Python and in this folder."""

import os
import re
import subprocess
import sys
from pathlib import Path

readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
quiet = {"env": environment, "stdout": subprocess.DEVNULL, "check": True}

for language, block in re.findall(r"(?s)```(sh|python)\n(.*?)```", readme):
    if language == "python":
        Path("snippet.py").write_text(block, encoding="utf-8")
        subprocess.run([sys.executable, "snippet.py"], **quiet)
        continue
    # .ci/run itself installs, and runs the tests.
    for command in re.findall(r"(?m)(?:^|&& )(powershift [^#&\n]*)", block):
        subprocess.run(command, shell=True, **quiet)
