"""The second stage, for VRPLIB and LKH files: from their lines to a draft."""
