"""Set up bnc in .venv if need be, then run it or its tests.

python run.py solve instances/sample.csv
python run.py test
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = Path(os.environ.get("BNC_VENV", ROOT / ".venv"))
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install the project, unless this very pyproject.toml is installed already."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = HOME / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {HOME} ...", file=sys.stderr)
    if not PYTHON.exists():
        venv.create(HOME, with_pip=True)
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}{extras}"]
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit("The installation failed.")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    is_test = arguments[:1] == ["test"]
    install("[dev]" if is_test else "")
    words = ["pytest", *arguments[1:]] if is_test else ["bnc", *arguments]
    child = subprocess.Popen([str(PYTHON), "-P", "-m", *words], cwd=ROOT if is_test else None)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            # The child got the same Ctrl-C, and has a schedule to print.
            continue


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("bnc needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
