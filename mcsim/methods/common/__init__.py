"""What many methods compute from a batch: transforms, fits, decisions and pictures."""
