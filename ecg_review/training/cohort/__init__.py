"""Finding, loading and measuring labelled recordings."""
