"""Tours as pictures: one layout for SVG, for a page and for Matplotlib."""
