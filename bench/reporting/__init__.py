"""Tables, verdicts, figures and a page from a results folder."""

from bench.reporting.report import Report, print_report, write_report

__all__ = ["Report", "print_report", "write_report"]
