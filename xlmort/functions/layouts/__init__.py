"""How each kind of range is read into the engine's types, and how results are written back."""
