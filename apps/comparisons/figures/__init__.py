"""Plotly figures as plain dictionaries, drawn alike by the page and by the printed report."""
