"""The tables and plots of response spectra, which the kinds of this service share."""
