"""The section `records`: reading, screening, filtering and accounting for a job's records."""
