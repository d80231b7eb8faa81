"""The parts of a job file that kinds share, with the shards that they need."""
