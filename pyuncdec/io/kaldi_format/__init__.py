"""The pieces of Kaldi's files: objects, specifiers, streams and option files."""
