"""What every app shares: API conventions, page forms and template filters."""
