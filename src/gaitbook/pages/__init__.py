"""What a notebook shows, and the HTML that is made of it."""
