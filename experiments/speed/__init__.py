"""Scripts that measure speed and memory. They print their measurements, and store nothing."""
