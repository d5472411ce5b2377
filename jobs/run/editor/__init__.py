"""The variogram editor's jobs. They write no files: all that they find travels back as values."""
