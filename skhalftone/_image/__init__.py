"""Arrays and Pillow images, on their way in and out."""
