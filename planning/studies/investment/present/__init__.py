"""How an investment plan is shown and taught."""
