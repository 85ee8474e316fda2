"""`python build_fmu.py [options]` is `powershift build [options]`, for this checkout's sources."""

import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parent / "fmu_src"))
    from powershift_fmu.cli import main

    sys.exit(main(["build", *sys.argv[1:]]))
