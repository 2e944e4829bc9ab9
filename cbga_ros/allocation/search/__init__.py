"""The search that improves the auction's plan, and that replans in flight."""
