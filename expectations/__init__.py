"""What each dataset's rows must satisfy: a Great Expectations suite a module."""

import os

# Before any module here imports Great Expectations: a bank's data stays in the bank.
os.environ["GX_ANALYTICS_ENABLED"] = "false"
os.environ["DO_NOT_TRACK"] = "1"
