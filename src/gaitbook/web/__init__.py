"""The phone's pages and the rater's, and the server that they share. It holds no analysis of its own."""
