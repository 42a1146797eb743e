"""Printing HTML as PDF.

Qt does it, since it finds a font for any script. It runs in a process of its own, which needs no display and cannot
disturb the caller's window or threads.
"""

import subprocess
import sys
from pathlib import Path

from workstation.core.errors import NotReadyError

_PRINTER = Path(__file__).with_name("printer.py")


def print_pdf(html: str, path: Path) -> None:
    command = [sys.executable, "-P", str(_PRINTER), str(path)]
    printed = subprocess.run(command, input=html.encode(), capture_output=True, check=False)
    if printed.returncode or not path.exists():
        reason = (printed.stderr.decode(errors="replace").strip().splitlines() or ["Qt gave no reason"])[-1]
        raise NotReadyError(f"The PDF could not be printed: {reason}.", "Write the report as .html, and print that.")
