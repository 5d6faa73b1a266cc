from pathlib import Path

from windguard.service.advisor import Advisor


class Forecasting(Advisor):
    def __init__(self, data: Path) -> None:
        self._data = data
