"""The lists beside the plots."""
