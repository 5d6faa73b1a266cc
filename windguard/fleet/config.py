from windguard.schema import Table


class FleetTable(Table):
    pass
