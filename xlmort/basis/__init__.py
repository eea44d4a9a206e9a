"""A company's basis: its experience, its adjustments to a table, and improvement scales."""
