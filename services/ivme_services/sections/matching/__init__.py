"""The keys and the shards of spectral matching, for any kind."""
