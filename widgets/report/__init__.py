"""Sets a report on pages, for the PDF and for its preview. It may run on any thread."""
