"""Following a stage as it is recorded, with a traffic light and webhooks."""
