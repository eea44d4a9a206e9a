"""Plans of sheets, and the templates that are laid out with them."""
