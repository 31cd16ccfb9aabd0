"""Long work, split into chunks that any number of workers share."""
