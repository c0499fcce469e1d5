"""From files to the edit that adds them to a study."""

from core.opening.files import Opened, open_files, read_options
from core.opening.source import source_of

__all__ = ["Opened", "open_files", "read_options", "source_of"]
