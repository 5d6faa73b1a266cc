"""One module for each scheme of `source`, found by its name.

A module offers `Transport`, a subclass of `windguard.sensors.link.BaseTransport`, and `Settings`,
its keys in the site file.
"""
