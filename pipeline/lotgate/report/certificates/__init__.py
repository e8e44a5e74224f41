"""One lot's certificate: a page that a customer can read, and check with no other file."""
