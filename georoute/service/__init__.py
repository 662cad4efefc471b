"""`georoute serve`: the library over HTTP, for the planning page and for programs."""
