"""Reads wind from tables as loggers, weather services and spreadsheets save them.

`header` finds the table, `vocabulary` and `services` say what its names mean, `columns` and
`clock` choose among them, `rows` makes readings, and `order` puts those in time order.
"""
