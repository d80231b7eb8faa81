"""The steps from records to a judged suite, which jobs and Python functions both take."""
