"""The job kind `spectra`."""
