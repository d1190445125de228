"""What the package raises. A message is one line: the file or flag, the cause, and what to do."""


class Error(Exception):
    """A render failed."""


class UsageError(Error, ValueError):
    """The request makes no sense, whatever the state of the machine."""


class Cancelled(Error):
    """`Renderer.cancel` stopped the work. No unfinished file is left."""
