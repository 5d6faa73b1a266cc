"""Ground anchors by EN 13782. docs/anchors.md describes the method."""
