"""Screens: each pixel is compared with a tiled matrix, and no error is handed on."""
