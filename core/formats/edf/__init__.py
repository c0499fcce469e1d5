"""The parts of EDF, EDF+ and BDF files: header, annotations and samples."""
