"""From a sensor's bytes, or a file of them, to readings."""
