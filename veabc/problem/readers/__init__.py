"""From what people keep to a checked Instance. `reading.py` takes it through the stages in their order."""
