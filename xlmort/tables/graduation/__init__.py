"""Smooth rates from crude ones: by penalties, by laws, and the tests of both."""
