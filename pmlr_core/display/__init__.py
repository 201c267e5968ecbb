"""What only pages and lessons need: close-ups of the sky, landmarks on it, the penalty's curve, and sound."""
