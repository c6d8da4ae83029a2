"""HTK's models, networks, features and labels, and their conversion to Kaldi's forms."""
