"""Local Whittle objectives and their minima: plain, exact and bivariate."""
