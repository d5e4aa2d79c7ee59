"""The third stage of reading: read distance and travel-time matrices, and put them in the order of the stops."""
