"""What a user may ask of a suite, in the same words in a job file and in Python."""
