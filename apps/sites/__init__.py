"""Sites with their wells, fibers, velocity models and stages."""
