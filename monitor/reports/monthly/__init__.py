"""The monthly report: stored facts become one body of content, which is drawn as HTML, PDF and Excel."""
