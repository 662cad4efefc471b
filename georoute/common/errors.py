"""Errors, classed by who can mend them."""


class GeorouteError(Exception):
    """Base of every error that georoute raises on purpose."""


class InputError(GeorouteError, ValueError):
    """A file, table or option cannot be understood or used."""


class DownloadError(GeorouteError):
    """An outside service did not deliver."""
