"""Self-contained HTML pages: a run's report, and the frame for other pages of `sim.pages.views.figures`."""

from sim.pages.report.page import Choices, render_page
from sim.pages.report.run_report import write_report
from sim.pages.views.figures import Band, Column, FanChart, Headline, Row, Section, Sheets, Table

__all__ = [
    "Band",
    "Choices",
    "Column",
    "FanChart",
    "Headline",
    "Row",
    "Section",
    "Sheets",
    "Table",
    "render_page",
    "write_report",
]
