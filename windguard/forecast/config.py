from windguard.schema import Table


class ForecastTable(Table):
    pass
