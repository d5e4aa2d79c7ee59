"""What measures speed and memory. Nothing is kept."""
