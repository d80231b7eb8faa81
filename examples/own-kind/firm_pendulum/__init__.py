"""The job kind `pendulum`, as a firm would add its own."""
