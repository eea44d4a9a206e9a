"""From a row for each policy or life to deaths and exposure."""
