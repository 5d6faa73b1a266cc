"""What past wind would have cost each structure in each of its states."""

from windguard.reports.planning.document import Source, page
from windguard.reports.planning.study import Study

__all__ = ["Source", "Study", "page"]
