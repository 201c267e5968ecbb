"""What real strain and practice events cost: in Python, in the commands, and on the Events page."""
