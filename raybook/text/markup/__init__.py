"""Taking HTML, Markdown and other markup off a document."""
