"""Jobs that train, evaluate and search for models, and the pages about models."""
