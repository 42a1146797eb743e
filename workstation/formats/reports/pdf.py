"""Printing HTML as PDF.

Qt does it, since it finds a font for any script. It runs in a process of its own, which needs no display and cannot
disturb the caller's window or threads.
"""

import os
import subprocess
import sys
from pathlib import Path

from workstation.core.errors import NotReadyError


def print_pdf(html: str, path: Path) -> None:
    package_home = str(Path(__file__).parents[3])
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, [package_home, os.environ.get("PYTHONPATH")]))
    }
    command = [sys.executable, "-P", "-m", "workstation.gui.printer", str(path)]
    printed = subprocess.run(command, input=html.encode(), capture_output=True, env=environment, check=False)
    if printed.returncode or not path.exists():
        reason = (printed.stderr.decode(errors="replace").strip().splitlines() or ["Qt gave no reason"])[-1]
        raise NotReadyError(f"The PDF could not be printed: {reason}.", "Write the report as .html, and print that.")
