"""The pooled experiment: every student maps the lecturer's burst in noise of their own."""
