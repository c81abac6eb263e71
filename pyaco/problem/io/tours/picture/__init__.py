"""What the pictures of a tour share: SVG, HTML and Matplotlib."""
