"""Why a part of the figures was not made."""


class PageError(Exception):
    """A page does not fit what was measured or printed, and must be edited."""


class Absent(Exception):
    """Something optional is not on this machine, so the figures that need it stay as they are."""
