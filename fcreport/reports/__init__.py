"""The reports behind the templates. Each method returns one section, for a notebook cell to show."""

from fcreport.reports.adjustments import AdjustmentsReport
from fcreport.reports.base import Report
from fcreport.reports.few import FewReport
from fcreport.reports.measures import MeasuresReport
from fcreport.reports.monthly import MonthlyReport

__all__ = ["AdjustmentsReport", "FewReport", "MeasuresReport", "MonthlyReport", "Report"]
