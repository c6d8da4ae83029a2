"""Trains the network of the `neural` front end. Only this package imports PyTorch."""
