"""Reports: a document of a few kinds of block, written as one HTML file or as PDF."""

from pathlib import Path

from workstation.core.errors import InputError
from workstation.formats.output import replacing
from workstation.formats.reports.blocks import Report
from workstation.formats.reports.page import as_html
from workstation.formats.reports.pdf import print_pdf


def check_report_name(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm", ".pdf"):
        raise InputError(f"A report cannot be written as {path.name}.", "End the name in .html or .pdf.")


def write_report(path: Path, report: Report) -> None:
    check_report_name(path)
    with replacing(path) as scratch:
        if path.suffix.lower() == ".pdf":
            print_pdf(as_html(report), scratch)
        else:
            scratch.write_text(as_html(report), encoding="utf-8")
