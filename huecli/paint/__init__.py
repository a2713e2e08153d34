"""`huecli paint`: a page for drawing the marks that the commands take, and its server."""
