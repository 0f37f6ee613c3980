"""Small things that every folder may use: files, versions, words and command lines."""
