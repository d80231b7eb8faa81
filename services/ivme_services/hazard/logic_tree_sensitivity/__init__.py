"""The job kind `logic-tree-sensitivity`."""
