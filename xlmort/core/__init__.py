"""The labelled age-by-year surface, its axes, and errors."""
