"""The detector of Schneiderman and Kanade 2000, as Verma et al. 2003 use it."""
