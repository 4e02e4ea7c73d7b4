"""What people read, made only from stored results."""
