"""The second stage of reading, for VRPLIB and LKH files: turn their lines into a draft."""
