"""From the results document to HTML, Markdown, JSON, CSV, JUnit, LaTeX and figures. Nothing here solves."""
