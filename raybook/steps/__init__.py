"""The step protocol, and the steps that parsers share."""
