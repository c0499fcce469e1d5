"""One module a format. Each defines `READER`, a `core.formats.registry.Reader`."""
