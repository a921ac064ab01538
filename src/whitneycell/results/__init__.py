"""What a solve returns, and how it is printed, stored and exported."""
