"""What every worksheet function shares: the registry, arguments, options, grids and the cache."""
