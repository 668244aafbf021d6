"""Boosted cascades of Haar features (Viola and Jones 2001; Lienhart and Maydt 2002)."""
