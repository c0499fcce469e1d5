"""Writing a study's results for other programs. Each file in `writers/` is one format."""

from core.export.exporting import FORMATS, export_study, write_analysis

__all__ = ["FORMATS", "export_study", "write_analysis"]
