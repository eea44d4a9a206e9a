"""The worksheet functions. The registry finds each one by its name, in any module here."""
