"""`make bench`: WindGuard beside Signal K server. docs/figures.md gives the method."""
