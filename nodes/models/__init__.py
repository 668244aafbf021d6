"""The trained models that come with the package, their readers, and the named downloads."""
