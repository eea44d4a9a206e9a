"""Life tables, laws, closure, graduation and cohort completion."""
