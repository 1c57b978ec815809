"""A folder for each parser: its own steps, templates and stages."""
