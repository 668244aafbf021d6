"""Files in and out: footage, tables of boxes, and overlay drawing."""
