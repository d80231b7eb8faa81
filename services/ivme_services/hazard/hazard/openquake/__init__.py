"""OpenQuake's job.ini and its files, as a `hazard` job."""
