"""The worksheet functions. Every module here is imported, which registers them."""
