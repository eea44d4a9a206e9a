"""One life's rates: the forms of mortality, their conversion, and the end of a table."""
