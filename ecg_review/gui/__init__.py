"""Views of a review. No algorithm and no state of record lives here."""
