"""The results folder: its Parquet schema, and the code that writes and reads it.

No other package knows how the formats differ. `old_formats.py` holds that knowledge.
"""
