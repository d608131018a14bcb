"""Models of colour, of the eye and of the printer."""
