"""An analyst's work on a run's events: decisions, picks and relocations, each undoable."""
