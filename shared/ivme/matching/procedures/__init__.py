"""The steps from records to matched ones, which jobs and Python functions both take."""
