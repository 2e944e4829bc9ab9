"""Other programs' files, into and out of this package's own formats. Internal."""
