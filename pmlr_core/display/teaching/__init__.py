"""What only the lessons need: the tables behind their moving pictures, and the strain that they play."""
