"""The section `sources`, and the shard that reads a source model."""
