"""The parts of WFDB records: header, samples and annotations."""
