"""Files and loose ranges turned into surfaces and tables."""
