"""Faults in a record's samples, and the flags that tell of them."""
