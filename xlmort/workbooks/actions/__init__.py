"""What the ribbon's buttons write: each is a pure function from a `Dialogue` to a `Plan` of new sheets."""
