"""Wind forecasts, and when they put a structure over its limits."""
