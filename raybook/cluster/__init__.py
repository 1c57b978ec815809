"""The only package that imports Ray: the connection, its capacity, and the actors."""
