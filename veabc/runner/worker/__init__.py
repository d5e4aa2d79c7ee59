"""The code that runs a trial inside a worker. Nothing here imports pandas or pyarrow, so that workers stay small."""
