"""What WindGuard prints on paper."""
