"""Errors that are shown to a person as one message, without a traceback."""


class UserError(Exception):
    """A mistake in what the user gave. The message names the place, the cause and the remedy."""
