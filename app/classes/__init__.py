"""A class: a lecturer, her students, and what they do together in a bar over the four pages."""
