"""Users, projects, roles and API tokens, and the rule of who may see what."""
