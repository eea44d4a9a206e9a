"""Functions for life tables, graduation, closure and cohorts."""
