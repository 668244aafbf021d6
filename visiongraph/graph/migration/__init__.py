"""Rewrites a graph file of format 1 or 2 as one of format 3.

It goes by the content, since most files state no version.
"""
