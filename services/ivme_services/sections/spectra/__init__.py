"""The shards that compute records' spectra and durations, for any kind."""
