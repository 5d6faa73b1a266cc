"""On-site wind monitor and evacuation advisor for tents and stages."""
