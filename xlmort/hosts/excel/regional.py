"""Excel reads a number format or a list that comes through COM by the user's regional settings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Separators:
    decimal: str = "."
    thousands: str = ","
    items: str = ","

    def local(self, number_format: str) -> str:
        """A format of digits, such as #,##0.00, as this user would type it."""
        return number_format.translate({ord("."): self.decimal, ord(","): self.thousands})
