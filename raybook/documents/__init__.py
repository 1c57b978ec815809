"""The document stage: language, quotations, and who is who. It sees one document at a time."""
