"""Read a file's bytes into a table of named columns. This package does not depend on a campaign or a method."""
