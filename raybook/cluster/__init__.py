"""The only package that imports Ray: the connection, and the two jobs that use it."""
