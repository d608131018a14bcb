"""Small tools that know nothing about halftoning methods."""
