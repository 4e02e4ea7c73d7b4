"""The forwards that help the bank most within its limits."""
