"""Where sites are: towns found offline, the outlines of the land, and road distances from a server."""
