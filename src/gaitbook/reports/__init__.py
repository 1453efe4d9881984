"""Running notebooks, and making pages of them."""
