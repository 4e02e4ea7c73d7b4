"""The loan book, and the options that its mismatched loans hold."""
