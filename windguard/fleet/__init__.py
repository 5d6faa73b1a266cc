"""Many sites: what a Pi publishes, and the collector that stores it."""
